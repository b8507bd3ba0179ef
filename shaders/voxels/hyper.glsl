// The Hyper Octree. src/codec/hyper/words.rs has the layout.
#ifndef HYPER_GLSL
#define HYPER_GLSL

#include "voxels/dxt1.glsl"
#include "walk.glsl"

const uint HYPER_ADDRESS = (1u << HYPER_FLIP_SHIFT) - 1;
const uint HYPER_COARSE = 64;

// The root, with the flips that turn it the way of a mirrored walk.
uint hyper_root(Instance instance, ivec3 mirror) {
    ivec3 flips = mirror & ivec3(1, 2, 4);
    return instance.base + instance.root ^ uint(flips.x | flips.y | flips.z) << HYPER_FLIP_SHIFT;
}

// All ones for each axis that a pointer flips.
ivec3 hyper_flips(uint node) {
    return ivec3(node) << ivec3(2, 1, 0) >> 31;
}

// The slot that holds a cell, in a node whose slots are `1 << shift` wide.
uint hyper_slot(uint node, ivec3 cell, int shift) {
    ivec3 place = (cell ^ hyper_flips(node)) >> shift & 3;
    return place.x | place.y << 2 | place.z << 4;
}

// How many set bits of its half of the mask come before a slot.
uint hyper_rank(uint half_mask, uint slot) {
    return bitCount(half_mask & ((1u << (slot & 31)) - 1));
}

// A child's flips add to its parent's.
uint hyper_child(uint base, uint node, uint half_mask, uint slot) {
    uint rank = hyper_rank(half_mask, slot);
    return base + word((node & HYPER_ADDRESS) + (slot < 32 ? ~rank : HYPER_HEAD_WORDS + rank)) ^ node & ~HYPER_ADDRESS;
}

// The leaf is a brick's address and the voxel's slot in it. The walk also stops in a node above the bricks that is
// no wider than `width.x + t * width.y` cells. Then the leaf is that node's address, and HYPER_COARSE with its shift.
bool hyper_trace(inout Walk walk, Instance instance, vec2 width, out uvec2 leaf) {
    uint node = hyper_root(instance, walk.mirror);
    // The side of the node's slots is `1 << shift`.
    int shift = 2 * int(instance.levels) - 2;
    // Only ever indexed by constants, so it stays in registers.
    uint ancestors[HYPER_MAX_LEVELS];
    for (;;) {
        steps_taken++;
        uint address = node & HYPER_ADDRESS;
        if (LOD && shift > 0 && float(4 << shift) <= width.x + walk.t * width.y) {
            leaf = uvec2(address, HYPER_COARSE | shift);
            return true;
        }
        uint slot = hyper_slot(node, walk.cell, shift);
        uint half_mask = word(address + (slot >> 5));
        if ((half_mask >> (slot & 31) & 1) != 0) {
            if (shift == 0) {
                leaf = uvec2(address, slot);
                return true;
            }
            for (int level = 1; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift == 2 * level) ancestors[level] = node;
            }
            node = hyper_child(instance.base, node, half_mask, slot);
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

// Whether one cell is occupied, straight down from the root.
bool hyper_probe(Instance instance, ivec3 cell, out uvec2 leaf) {
    uint node = hyper_root(instance, ivec3(0));
    for (int shift = 2 * int(instance.levels) - 2;; shift -= 2) {
        steps_taken++;
        leaf = uvec2(node & HYPER_ADDRESS, hyper_slot(node, cell, shift));
        uint half_mask = word(leaf.x + (leaf.y >> 5));
        bool is_occupied = (half_mask >> (leaf.y & 31) & 1) != 0;
        if (!is_occupied || shift == 0) return is_occupied;
        node = hyper_child(instance.base, node, half_mask, leaf.y);
    }
}

uint hyper_paint(uint base, uvec2 leaf) {
    uint fields = leaf.x + HYPER_MASK_WORDS, head = word(fields), shape = word(base + HEADER_SHAPE);
    uint table_length = head & ((1u << HYPER_TABLE_LENGTH_BITS) - 1), table = HYPER_TABLE_LENGTH_BITS + 1;
    uint low = DXT1 ? 2 * (head >> HYPER_TABLE_LENGTH_BITS & 1) : 0, entry_bits = (shape & ~HYPER_DXT1_FLAG) - low;
    uint low_mask = word(leaf.x), own = leaf.y < 32 ? hyper_rank(low_mask, leaf.y) : bitCount(low_mask) + hyper_rank(word(leaf.x + 1), leaf.y);
    if (table_length != 0) {
        uint width = low + findMSB(table_length - 1) + 1;
        own = bit_field(fields, table + table_length * entry_bits + own * width, width);
    }
    uint swatch = bit_field(fields, table + (own >> low) * entry_bits, entry_bits) << low | own & ((1u << low) - 1);
    uint colors = base + word(base + HEADER_COLORS);
    if (DXT1 && (shape & HYPER_DXT1_FLAG) != 0) return dxt1_paint(base, swatch >> 2, word(colors + (swatch >> 2)), swatch & 3);
    return word(colors + swatch);
}

#endif
