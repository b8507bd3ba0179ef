// What a QuadStack holds around a cell. src/codec/quadstack/words.rs has the layout.
#include "ray.glsl"

// Nothing that is shown; or too much to tell at this level. Any other answer is a label's index.
const uint LAYERS_CLEAR = ~0u;
const uint LAYERS_MIXED = ~1u;
const bool LAYERS_ARE_DENSE = LAYOUT == LAYOUT_GRID || LAYOUT == LAYOUT_GRID_DXT;

struct Strata {
    uint base;
    uint root;
    int levels;
    ivec3 size;
    bool has_wide_labels;
    // A bit for each class of label of which any is shown.
    uint shown;
    // The address of the asset's styles, or else the texel of the instance's own.
    uint styles;
    bool is_restyled;
};

Strata load_strata(Instance instance) {
    uint shape = instance.base + word(instance.base + HEADER_SHAPE), xy = word(shape), rest = word(shape + 1);
    uint own = form_texel(instance, 2).w;
    return Strata(instance.base, instance.base + instance.root, int(instance.levels), ivec3(xy & 0xffff, xy >> 16, rest & 0xffff),
        rest >> 24 != 0, form_texel(instance, 1).w, own != 0 ? instance.form + own : instance.base + word(instance.base + HEADER_COLORS), own != 0);
}

// A paint, a material and an opacity.
uvec4 strata_style(Strata strata, uint label) {
    if (RESTYLE && strata.is_restyled) return record_texel(strata.styles + label);
    uint address = strata.styles + 4 * label;
    return uvec4(word(address), word(address + 1), word(address + 2), word(address + 3));
}

// Up to 32 labels have a class each, which spares a load.
bool strata_shows(Strata strata, uint label) {
    return label < 32 ? (strata.shown >> label & 1) != 0 && (!RESTYLE || strata_style(strata, label).w != 0) : strata_style(strata, label).w != 0;
}

// Where a square or a column is found in each of a node's heightfields.
struct Lookup {
    uint range;
    uint heights;
    // The column's place in its block, or -1 for a whole square.
    int column;
};

Lookup lookup_in(Strata strata, int node_level, ivec2 column, int level) {
    int block_level = min(node_level, int(LAYERS_BLOCK_LEVEL)), mip = max(level, block_level);
    // The node is cut off at the volume's edge, and padded to powers of two.
    ivec2 extent = clamp(strata.size.xy - (column >> node_level << node_level), 1, 1 << node_level);
    ivec2 bits = max(findMSB(extent - 1) + 1 - mip, 0);
    ivec2 square = column >> mip & (ivec2(1) << bits) - 1, within = column & (1 << block_level) - 1;
    uint count = 1u << bits.x + bits.y, range = count + (square.y << bits.x) + square.x;
    return Lookup(range, range + count, level == 0 ? within.y << block_level | within.x : -1);
}

// The least and the greatest height of an interval's top.
ivec2 top_of(Strata strata, uint gstack, int interval, Lookup lookup) {
    uint heightfield = strata.base + word(gstack + 2 + 2 * interval), both = word(heightfield + lookup.range);
    ivec2 range = ivec2(both & 0xffff, both >> 16);
    if (lookup.column < 0) return range;
    uint width = findMSB(range.y - range.x) + 1;
    return range.xx + int(bit_field(strata.base + word(heightfield + lookup.heights), lookup.column * width, width));
}

// The answer holds for the aligned square of side `1 << level` around the cell, between the two `heights`.
uint strata_at(Strata strata, ivec3 cell, int level, out ivec2 heights) {
    if (LAYERS_ARE_DENSE) {
        uint number = cell.x + strata.size.x * (cell.y + strata.size.y * cell.z), wide = uint(strata.has_wide_labels);
        uint label = word(strata.root + (number >> 2 - wide)) >> (number << 3 + wide & 31) & (wide != 0 ? 0xffff : 0xff);
        heights = cell.zz + ivec2(0, 1);
        return strata_shows(strata, label) ? label : LAYERS_CLEAR;
    }
    heights = ivec2(0, strata.size.z);
    uint gstack = strata.root;
    bool is_alone = true;
    for (int node_level = strata.levels;; node_level--) {
        Lookup lookup = lookup_in(strata, node_level, cell.xy, level);
        // The lowest interval that may reach the cell. Most rays are in the topmost, so that is tried first.
        int last = int(word(gstack)) - 1, low = 0, high = last, ceiling = strata.size.z;
        for (int probe = last - 1; low < high; probe = low + high >> 1) {
            ivec2 top = top_of(strata, gstack, probe, lookup);
            if (top.y > cell.z) high = probe, ceiling = top.x;
            else low = probe + 1, heights.x = max(heights.x, top.y);
            break_early(low >= high);
        }
        // It and those above that may reach down to the cell.
        uint found = LAYERS_CLEAR, classes = 0;
        for (;;) {
            uint interval = word(gstack + 1 + 2 * low);
            uint own = interval >= LAYERS_WILDCARD ? word(strata.base + interval - LAYERS_WILDCARD) : 0;
            if (interval >= LAYERS_WILDCARD ? (own & strata.shown) != 0 : strata_shows(strata, interval)) {
                found = found == LAYERS_CLEAR ? interval : LAYERS_MIXED;
                classes = own;
            }
            if (ceiling > cell.z || low == last) break;
            is_alone = false;
            // A wildcard is only worth opening if something in it is hidden.
            if (found == LAYERS_MIXED || found != LAYERS_CLEAR && (classes & ~strata.shown) == 0) return LAYERS_MIXED;
            ceiling = ++low == last ? strata.size.z : top_of(strata, gstack, low, lookup).x;
        }
        heights.y = min(heights.y, ceiling);
        if (found >= LAYERS_MIXED) return found;
        if (found < LAYERS_WILDCARD) return is_alone ? found : LAYERS_MIXED;
        if (level >= node_level || !is_alone && (classes & ~strata.shown) == 0) return LAYERS_MIXED;
        ivec2 quadrant = cell.xy >> node_level - 1 & 1;
        uint child = word(strata.base + found - LAYERS_WILDCARD + 1 + quadrant.x + 2 * quadrant.y);
        if (child == 0) return LAYERS_CLEAR;
        gstack = strata.base + child;
    }
}
