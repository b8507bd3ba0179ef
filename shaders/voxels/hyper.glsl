// Traversal of the Hyper Octree, which is a sparse voxel DAG: equal subtrees are stored once, also across animation
// frames and mirror images.
//
// A node has 4 x 4 x 4 child slots and a 64-bit mask of the occupied ones. The nodes of the lowest level are called
// bricks, and their slots are voxels. A pointer to a node has three flip bits, which mirror the node along x, y and z.
// src/codec/hyper/gpu_layout.rs has the layout.
#ifndef HYPER_GLSL
#define HYPER_GLSL

#include "voxels/dxt1.glsl"
#include "dda.glsl"

const uint HYPER_ADDRESS_MASK = (1u << HYPER_FLIP_SHIFT) - 1;
// Set in `leaf.y`, above any slot's index, when a ray has stopped at an interior node.
const uint HYPER_SUMMARY_FLAG = 64;
// The slots of the first 2 x 2 x 2 group in one half of a mask, and the bits of a slot's index that select its group
// within that half. A slot's index is `x + 4y + 16z`, so those are the high bits of x and y: 2 + 8.
const uint HYPER_GROUP_SLOTS = 0x00330033;
const uint HYPER_GROUP_BITS = 10;

// Returns a pointer to the root, flipped on the axes that the DDA mirrors.
uint hyper_root(Instance instance, ivec3 mirror) {
    ivec3 flips = mirror & ivec3(1, 2, 4);
    return instance.base + instance.root ^ uint(flips.x | flips.y | flips.z) << HYPER_FLIP_SHIFT;
}

// Returns all bits set for each axis that a pointer flips, and 0 for the others.
ivec3 hyper_flips(uint node) {
    return ivec3(node) << ivec3(2, 1, 0) >> 31;
}

// Returns the slot that holds a cell, in a node whose slots are `1 << shift` cells wide.
uint hyper_slot(uint node, ivec3 cell, int shift) {
    ivec3 coords = (cell ^ hyper_flips(node)) >> shift & 3;
    return coords.x | coords.y << 2 | coords.z << 4;
}

// Counts the occupied slots that come before `slot` in its 32-bit half of the mask.
uint hyper_rank(uint half_mask, uint slot) {
    return bitCount(half_mask & ((1u << (slot & 31)) - 1));
}

// Returns the pointer to a child, with the parent's flips combined into its own. The pointers for the mask's low half
// are stored backwards before the node, and those for its high half after the node's header.
uint hyper_child(uint base, uint node, uint half_mask, uint slot) {
    uint rank = hyper_rank(half_mask, slot);
    return base + load_word((node & HYPER_ADDRESS_MASK) + (slot < 32 ? ~rank : HYPER_HEAD_WORDS + rank))
        ^ node & ~HYPER_ADDRESS_MASK;
}

// Steps to the first voxel, and returns whether there is one. `leaf` gets the brick's address and the voxel's slot.
//
// With `LOD`, the ray also stops at an interior node that is no wider than `width.x + t * width.y` cells. `leaf` then
// gets that node's address, and HYPER_SUMMARY_FLAG with its `shift`.
bool hyper_trace(inout Dda dda, Instance instance, vec2 width, out uvec2 leaf) {
    uint node = hyper_root(instance, dda.mirror);
    // The node's slots are `1 << shift` cells wide.
    int shift = 2 * int(instance.levels) - 2;
    // The stack is only ever indexed by constants once its loops are unrolled, so it stays in registers.
    uint ancestors[HYPER_MAX_LEVELS];
    for (;;) {
        steps_taken++;
        uint address = node & HYPER_ADDRESS_MASK;
        if (LOD && shift > 0 && float(4 << shift) <= width.x + dda.t * width.y) {
            leaf = uvec2(address, HYPER_SUMMARY_FLAG | shift);
            return true;
        }
        uint slot = hyper_slot(node, dda.cell, shift);
        uint half_mask = load_word(address + (slot >> 5));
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
            // An empty 2 x 2 x 2 group of slots is skipped in one step, as an ordinary octree would skip it.
            bool group_is_empty = (half_mask >> (slot & HYPER_GROUP_BITS) & HYPER_GROUP_SLOTS) == 0;
            int changed = dda_step_cube(dda, ((group_is_empty ? 2 : 1) << shift) - 1);
            if (dda_ended(dda)) return false;
            // Pop to the lowest ancestor that still holds the cell. The highest bit of `changed` tells which that is.
            for (int level = 1; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift < 2 * level && changed >= 1 << 2 * level) {
                    node = ancestors[level];
                    shift = 2 * level;
                }
            }
        }
    }
}

// Returns whether one cell is occupied, by descending from the root.
bool hyper_probe(Instance instance, ivec3 cell, out uvec2 leaf) {
    uint node = hyper_root(instance, ivec3(0));
    for (int shift = 2 * int(instance.levels) - 2;; shift -= 2) {
        steps_taken++;
        leaf = uvec2(node & HYPER_ADDRESS_MASK, hyper_slot(node, cell, shift));
        uint half_mask = load_word(leaf.x + (leaf.y >> 5));
        bool is_occupied = (half_mask >> (leaf.y & 31) & 1) != 0;
        if (!is_occupied || shift == 0) return is_occupied;
        node = hyper_child(instance.base, node, half_mask, leaf.y);
    }
}

// Returns a voxel's paint. A brick stores an index into the asset's colour table for each voxel, either directly or
// through a small table of its own. With DXT1, the index's low two bits are the selector, which may be kept out of that
// table.
uint hyper_paint(uint base, uvec2 leaf) {
    // `layout_parameter` is the width of a colour index in bits, plus HYPER_DXT1_FLAG. The brick's own table is what
    // gpu_layout.rs calls its palette, and `table` is its offset in bits.
    uint fields = leaf.x + HYPER_MASK_WORDS, header = load_word(fields);
    uint layout_parameter = load_word(base + HEADER_LAYOUT_PARAMETER);
    uint table_length = header & ((1u << HYPER_PALETTE_LENGTH_BITS) - 1), table = HYPER_PALETTE_LENGTH_BITS + 1;
    uint selector_bits = DXT1 ? 2 * (header >> HYPER_PALETTE_LENGTH_BITS & 1) : 0;
    uint entry_bits = (layout_parameter & ~HYPER_DXT1_FLAG) - selector_bits;
    uint low_mask = load_word(leaf.x);
    uint index = leaf.y < 32 ? hyper_rank(low_mask, leaf.y)
        : bitCount(low_mask) + hyper_rank(load_word(leaf.x + 1), leaf.y);
    if (table_length != 0) {
        uint width = selector_bits + findMSB(table_length - 1) + 1;
        index = load_bits(fields, table + table_length * entry_bits + index * width, width);
    }
    uint color_index = load_bits(fields, table + (index >> selector_bits) * entry_bits, entry_bits) << selector_bits
        | index & ((1u << selector_bits) - 1);
    uint colors = base + load_word(base + HEADER_COLORS);
    if (DXT1 && (layout_parameter & HYPER_DXT1_FLAG) != 0) {
        return dxt1_paint(base, color_index >> 2, load_word(colors + (color_index >> 2)), color_index & 3);
    }
    return load_word(colors + color_index);
}

#endif
