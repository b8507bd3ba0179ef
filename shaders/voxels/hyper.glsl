// The Hyper Octree. src/codec/hyper/words.rs has the layout.
#include "voxels/walk.glsl"

// A field of up to 31 bits, `offset` bits after `address`.
uint bit_field(uint address, uint offset, uint width) {
    uint first = address + (offset >> 5), shift = offset & 31;
    uint bits = word(first) >> shift | word(first + 1) << 1 << (31 - shift);
    return bits & ((1u << width) - 1);
}

// The leaf is a brick's address and the rank of the voxel in it.
bool hyper_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    uint node = instance.base + instance.root;
    // The side of the node's slots is `1 << shift`.
    int shift = 2 * int(instance.levels) - 2;
    // Only ever indexed by constants, so it stays in registers.
    uint ancestors[HYPER_MAX_LEVELS];
    for (;;) {
        steps_taken++;
        uvec2 mask = uvec2(word(node), word(node + 1));
        ivec3 place = walk_cell(walk) >> shift & 3;
        uint slot = place.x | place.y << 2 | place.z << 4;
        uint half_mask = slot < 32 ? mask.x : mask.y;
        uint bit = 1u << (slot & 31);
        if ((half_mask & bit) != 0) {
            uint rank = bitCount(half_mask & (bit - 1)) + (slot < 32 ? 0 : bitCount(mask.x));
            if (shift == 0) {
                leaf = uvec2(node, rank);
                return true;
            }
            for (int level = 1; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift == 2 * level) ancestors[level] = node;
            }
            node = instance.base + word(node + HYPER_MASK_WORDS + rank);
            shift -= 2;
        } else {
            // The octree level between two of ours: a 2 x 2 x 2 group of empty slots is left in one step.
            bool group_is_empty = (half_mask >> (slot & 10) & 0x00330033) == 0;
            int changed = walk_leave(walk, ((group_is_empty ? 2 : 1) << shift) - 1);
            if (walk_ended(walk)) return false;
            for (int level = 1; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift < 2 * level && changed >= 1 << 2 * level) {
                    node = ancestors[level];
                    shift = 2 * level;
                }
            }
        }
    }
}

uint hyper_paint(uint base, uvec2 leaf) {
    uint fields = leaf.x + HYPER_MASK_WORDS, entry = leaf.y;
    uint swatch_bits = word(base + HEADER_SHAPE);
    uint table_length = word(fields) & ((1u << HYPER_TABLE_LENGTH_BITS) - 1);
    if (table_length != 0) {
        uint width = findMSB(table_length - 1) + 1;
        entry = bit_field(fields, HYPER_TABLE_LENGTH_BITS + table_length * swatch_bits + entry * width, width);
    }
    uint swatch = bit_field(fields, HYPER_TABLE_LENGTH_BITS + entry * swatch_bits, swatch_bits);
    return word(base + word(base + HEADER_COLORS) + swatch);
}
