// Decodes the colour of a voxel of the Hyper Octree, once a ray has hit it. In src/codec/hyper/gpu_layout/, sector.rs,
// record.rs and color_table.rs have the bit diagrams of the three steps.
#include "voxels/dxt1.glsl"
#include "voxels/hyper.glsl"

const uint DXT1_SELECTOR_BITS = 2;

uint low_bits(uint bits, uint width) {
    return bits & (1u << width) - 1;
}

// Returns the offset of a field that lies `skip` bits beyond `side`: after it in a high half, and before in a low one.
uint outwards(uint side, bool is_high, uint skip, uint width) {
    return is_high ? side + skip : side - skip - width;
}

// Returns 0 if a bit is clear, and otherwise the number of bits up to it that are set.
uint sparse_index(uint bits, uint bit) {
    uint up_to_bit = bits << 31 - bit;
    return int(up_to_bit) < 0 ? bitCount(up_to_bit) : 0;
}

// Returns the colour table's entry for the voxel at `leaf`, from the record that a descriptor leads to.
uint hyper_record_entry(uvec2 leaf, uint descriptor, uint parameter) {
    uint rank = leaf.y >> HYPER_RANK_SHIFT & 31, count = leaf.y >> HYPER_COUNT_SHIFT & 63;
    bool is_high = (leaf.y & HYPER_HIGH_FLAG) != 0;
    uint form = low_bits(descriptor, HYPER_FORM_BITS), widest = parameter & HYPER_DXT1_FLAG - 1;
    bool is_indexed = form < HYPER_FORM_DIRECT, is_sparse = form == HYPER_FORM_SPARSE;
    bool has_blocks = DXT1 && (parameter & HYPER_DXT1_FLAG) != 0 && is_indexed && form >= HYPER_FORM_BLOCKS;
    // `last` is the last index of the palette.
    uint selector_bits = has_blocks ? DXT1_SELECTOR_BITS : 0, last = has_blocks ? form - HYPER_FORM_BLOCKS : form;
    uint narrowing = low_bits(descriptor, HYPER_FORMAT_BITS) >> HYPER_FORM_BITS;
    uint width = widest - narrowing * (1 + widest / HYPER_BITS_A_STEP) - selector_bits;
    uint index_bits = findMSB(last) + 1 + selector_bits;

    // All forms share these two reads, since lavapipe would pay for those of each. Offsets are in bits.
    uint record = -(descriptor >> HYPER_FORMAT_BITS);
    uint side = is_high ? record + (is_indexed ? last + 1 : uint(is_sparse)) * width : record;
    uint index_or_flags = outwards(side, is_high, is_indexed ? rank * index_bits : 0, is_indexed ? index_bits : count);
    uint bits = load_window(leaf.x, int(index_or_flags));
    uint index = is_indexed ? low_bits(bits, index_bits) : 0;
    // The number of the voxel's own entry on its side, from 1, or 0 if its entry is in the middle.
    uint number = is_indexed ? 0 : is_sparse ? sparse_index(bits, rank) : rank + 1;
    uint position = number == 0 ? record + (index >> selector_bits) * width
        : outwards(side, is_high, (is_sparse ? count : 0) + (number - 1) * width, width);
    // An entry can fill all 32 bits.
    uint entry = bitfieldExtract(load_window(leaf.x, int(position)), 0, int(width));
    return entry << selector_bits | low_bits(index, selector_bits);
}

// Returns the colour table's entry for the voxel at `leaf`.
uint hyper_entry(uvec2 leaf, uint parameter) {
    uint header = load_word(leaf.x + HYPER_HEAD_WORDS - 1), reach = low_bits(header, HYPER_REACH_BITS);
    // The flags and the descriptors lie beyond the references of the brick's half of the sector. Offsets are in bits.
    uint slot = leaf.y & HYPER_SLOT_MASK, half_mask = load_word(leaf.x + (slot >> 5));
    uint side = (slot >> 5) * 32 * HYPER_HEAD_WORDS, count = bitCount(half_mask), number = 0;
    if (reach != 0) {
        uint flags = load_window(leaf.x, int(outwards(side, slot >= 32, count * HYPER_REFERENCE_BITS, count)));
        number = sparse_index(flags, hyper_rank(half_mask, slot));
    }
    uint entry = low_bits(header >> HYPER_REACH_BITS, HYPER_DEFAULT_BITS);
    if (number != 0) {
        uint width = HYPER_FORMAT_BITS + HYPER_DISTANCE_BITS + reach;
        uint skip = count * (HYPER_REFERENCE_BITS + 1) + (number - 1) * width;
        uint descriptor = load_window(leaf.x, int(outwards(side, slot >= 32, skip, width)));
        entry = hyper_record_entry(leaf, low_bits(descriptor, width), parameter);
    }
    return entry;
}

uint hyper_paint(uint base, uvec2 leaf) {
    uint parameter = load_word(base + HEADER_LAYOUT_PARAMETER), table = parameter >> HYPER_COLORS_SHIFT;
    uint entry = hyper_entry(leaf, parameter);
    if (DXT1 && (parameter & HYPER_DXT1_FLAG) != 0) {
        uint block = entry >> DXT1_SELECTOR_BITS;
        return dxt1_paint(base, block, load_word(base + table + block), low_bits(entry, DXT1_SELECTOR_BITS));
    }
    return table == 0 ? entry : load_word(base + table + entry);
}

// Whether an earlier frame has the brick at `leaf`, even though its sector is new.
bool hyper_brick_is_reused(uvec2 leaf) {
    return (leaf.y & HYPER_LEAF_REUSED_FLAG) != 0;
}
