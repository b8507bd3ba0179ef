// Looks up what a QuadStack holds around a cell (Graciano et al., 2020). src/codec/quadstack/gpu_layout.rs has the
// layout.
//
// Each node of its quadtree is a gstack: a stack of intervals along z, with heightfields between them. An interval is
// either a label or a wildcard, which the node's four children fill in.
#include "ray.glsl"

// The results of a lookup that finds nothing visible, and of one that needs a finer level. Any other result is a
// label's index.
const uint LAYERS_EMPTY = ~0u;
const uint LAYERS_MIXED = ~1u;
// In the grid layouts, a volume is stored as a label for each cell, for comparison.
const bool LAYERS_ARE_DENSE = LAYOUT == LAYOUT_GRID || LAYOUT == LAYOUT_GRID_DXT;
// The texels of an instance's parameters. The two corners of the cut-out box have `visible_classes` and the offset of
// the instance's own styles in w.
const uint LAYERS_PLANE_TEXEL = 0;
const uint LAYERS_BOX_LOW_TEXEL = 1;
const uint LAYERS_BOX_HIGH_TEXEL = 2;
const uint LAYERS_CELL_SIZE_TEXEL = 3;
// Labels are sorted into this many classes, so that a set of classes is one word.
const uint LABEL_CLASSES = 32;
// The second word of the volume's size has the last label's index in its high half. If any bit from here up is set,
// there are over 256 labels, and a dense grid stores them in 16 bits rather than 8.
const int WIDE_LABELS_SHIFT = 24;
const int WIDE_LABEL_MASK = 0xffff;
const int NARROW_LABEL_MASK = 0xff;
// A style is a paint, two words of material, and an opacity.
const uint STYLE_WORDS = 4;

struct LayerVolume {
    uint base;
    uint root;
    int levels;
    ivec3 size;
    bool has_wide_labels;
    // A bit for each class that has a visible label.
    uint visible_classes;
    // The address of the asset's styles or, with `has_overrides`, the first texel of the instance's own.
    uint styles;
    bool has_overrides;
};

LayerVolume load_layer_volume(Instance instance) {
    uint shape = instance.base + load_word(instance.base + HEADER_LAYOUT_PARAMETER);
    uint xy = load_word(shape);
    uint rest = load_word(shape + 1);
    uint styles_offset = params_texel(instance, LAYERS_BOX_HIGH_TEXEL).w;
    return LayerVolume(instance.base, instance.base + instance.root, int(instance.levels),
        ivec3(xy & LOW_HALF, xy >> HALF_BITS, rest & LOW_HALF),
        rest >> WIDE_LABELS_SHIFT != 0, params_texel(instance, LAYERS_BOX_LOW_TEXEL).w,
        styles_offset != 0 ? instance.params + styles_offset : instance.base + load_word(instance.base + HEADER_COLORS),
        styles_offset != 0);
}

// Returns a label's paint in x, its material in y and z, and its opacity in w, which is 0 if it is hidden.
uvec4 label_style(LayerVolume volume, uint label) {
    if (LAYER_OVERRIDES && volume.has_overrides) return record_texel(volume.styles + label);
    uint address = volume.styles + STYLE_WORDS * label;
    return uvec4(load_word(address), load_word(address + 1), load_word(address + 2), load_word(address + 3));
}

// The first 32 labels each have a class of their own, so the mask of classes often saves a load.
bool is_label_visible(LayerVolume volume, uint label) {
    return label < LABEL_CLASSES
        ? (volume.visible_classes >> label & 1) != 0 && (!LAYER_OVERRIDES || label_style(volume, label).w != 0)
        : label_style(volume, label).w != 0;
}

// Where the data of a square or a column lies in each of a node's heightfields.
struct HeightfieldLookup {
    // The offsets of the square's min and max, and of the address of its block's heights.
    uint range;
    uint heights;
    // The column's index in its block, or -1 for a whole square.
    int column;
};

HeightfieldLookup heightfield_lookup(LayerVolume volume, int node_level, ivec2 column, int level) {
    int block_level = min(node_level, int(LAYERS_BLOCK_LEVEL)), mip = max(level, block_level);
    // The node is cut off at the volume's edge, and padded to powers of two.
    ivec2 extent = clamp(volume.size.xy - (column >> node_level << node_level), 1, 1 << node_level);
    ivec2 bits = max(findMSB(extent - 1) + 1 - mip, 0);
    ivec2 square = column >> mip & (ivec2(1) << bits) - 1, within = column & (1 << block_level) - 1;
    uint count = 1u << bits.x + bits.y, range = count + (square.y << bits.x) + square.x;
    return HeightfieldLookup(range, range + count, level == 0 ? within.y << block_level | within.x : -1);
}

// Returns the min and max height of an interval's top.
ivec2 interval_top(LayerVolume volume, uint gstack, int interval, HeightfieldLookup lookup) {
    uint heightfield = volume.base + load_word(gstack + 2 + 2 * interval);
    uint min_max = load_word(heightfield + lookup.range);
    ivec2 range = ivec2(min_max & LOW_HALF, min_max >> HALF_BITS);
    if (lookup.column < 0) return range;
    uint width = findMSB(range.y - range.x) + 1;
    return range.xx
        + int(load_bits(volume.base + load_word(heightfield + lookup.heights), lookup.column * width, width));
}

// Returns a label's index, LAYERS_EMPTY or LAYERS_MIXED. The result holds for the aligned square of side `1 << level`
// around the cell, between the two `heights`.
uint layers_lookup(LayerVolume volume, ivec3 cell, int level, out ivec2 heights) {
    if (LAYERS_ARE_DENSE) {
        uint index = cell.x + volume.size.x * (cell.y + volume.size.y * cell.z), wide = uint(volume.has_wide_labels);
        uint label = load_word(volume.root + (index >> 2 - wide)) >> (index << 3 + wide & 31)
            & (wide != 0 ? WIDE_LABEL_MASK : NARROW_LABEL_MASK);
        heights = cell.zz + ivec2(0, 1);
        return is_label_visible(volume, label) ? label : LAYERS_EMPTY;
    }
    heights = ivec2(0, volume.size.z);
    uint gstack = volume.root;
    bool is_single_interval = true;
    for (int node_level = volume.levels;; node_level--) {
        HeightfieldLookup lookup = heightfield_lookup(volume, node_level, cell.xy, level);
        // Binary search for the lowest interval that may reach the cell. Most rays are in the topmost, so that is tried
        // first.
        int last = int(load_word(gstack)) - 1, low = 0, high = last, ceiling = volume.size.z;
        for (int middle = last - 1; low < high; middle = low + high >> 1) {
            ivec2 top = interval_top(volume, gstack, middle, lookup);
            if (top.y > cell.z) high = middle, ceiling = top.x;
            else low = middle + 1, heights.x = max(heights.x, top.y);
            break_early(low >= high);
        }
        // Examine that interval, and those above it that may reach down to the cell.
        uint found = LAYERS_EMPTY, classes = 0;
        for (;;) {
            uint interval = load_word(gstack + 1 + 2 * low);
            uint wildcard_classes = interval >= LAYERS_WILDCARD
                ? load_word(volume.base + interval - LAYERS_WILDCARD) : 0;
            if (interval >= LAYERS_WILDCARD
                ? (wildcard_classes & volume.visible_classes) != 0 : is_label_visible(volume, interval)) {
                found = found == LAYERS_EMPTY ? interval : LAYERS_MIXED;
                classes = wildcard_classes;
            }
            if (ceiling > cell.z || low == last) break;
            is_single_interval = false;
            // A wildcard is only worth descending into if some label in it is hidden.
            if (found == LAYERS_MIXED || found != LAYERS_EMPTY && (classes & ~volume.visible_classes) == 0) {
                return LAYERS_MIXED;
            }
            ceiling = ++low == last ? volume.size.z : interval_top(volume, gstack, low, lookup).x;
        }
        heights.y = min(heights.y, ceiling);
        if (found >= LAYERS_MIXED) return found;
        if (found < LAYERS_WILDCARD) return is_single_interval ? found : LAYERS_MIXED;
        if (level >= node_level || !is_single_interval && (classes & ~volume.visible_classes) == 0) return LAYERS_MIXED;
        ivec2 quadrant = cell.xy >> node_level - 1 & 1;
        uint child = load_word(volume.base + found - LAYERS_WILDCARD + 1 + quadrant.x + 2 * quadrant.y);
        if (child == 0) return LAYERS_EMPTY;
        gstack = volume.base + child;
    }
}
