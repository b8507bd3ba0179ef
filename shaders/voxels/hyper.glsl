// Traversal of the Hyper Octree, which is a sparse voxel DAG: equal subtrees are stored once, also across animation
// frames and mirror images.
//
// A node has 4 x 4 x 4 child slots and a 64-bit mask of the occupied ones. The nodes of the lowest level are called
// bricks, and their slots are voxels. Their parents are called sectors. A pointer to a node has three flip bits, which
// mirror the node along x, y and z. src/codec/hyper/gpu_layout/ has the layout.
#ifndef HYPER_GLSL
#define HYPER_GLSL

#include "dda.glsl"

const uint HYPER_ADDRESS_MASK = (1u << HYPER_FLIP_SHIFT) - 1;
// The slots of a node are `1 << shift` cells wide. This is a sector's shift, and a brick's is 0.
const int HYPER_SECTOR_SHIFT = 2;
// The slots of the first 2 x 2 x 2 group in one half of a mask, and the bits of a slot's index that select its group
// within that half. A slot's index is `x + 4y + 16z`, so those are the high bits of x and y: 2 + 8.
const uint HYPER_GROUP_SLOTS = 0x00330033;
const uint HYPER_GROUP_BITS = 10;

const int HYPER_SLOT_BITS = 6;
const uint HYPER_SLOT_MASK = (1 << HYPER_SLOT_BITS) - 1;

// At a voxel, `leaf.x` is the address of its sector, and the low bits of `leaf.y` are the slot of its brick. Above them
// are which half of the brick's mask has the voxel, its rank there, that half's number of voxels, and the reference's
// reuse flag.
const uint HYPER_HIGH_FLAG = 1 << HYPER_SLOT_BITS;
const int HYPER_RANK_SHIFT = HYPER_SLOT_BITS + 1;
const int HYPER_COUNT_SHIFT = HYPER_RANK_SHIFT + 5;
const uint HYPER_LEAF_REUSED_FLAG = HYPER_REUSED_FLAG << HALF_BITS;
// Set in `leaf.y` when a ray has stopped at an interior node.
const uint HYPER_SUMMARY_FLAG = 0x80000000;

// A place in the tree. Within a brick, `node` is still the pointer to its sector.
struct HyperCursor {
    uint node;
    // The brick's reference is in the high half, where its flips line up with a pointer's. It is 0 above the bricks.
    uint brick;
};

// Starts at the root, flipped on the axes that the DDA mirrors.
HyperCursor hyper_root(Instance instance, ivec3 mirror) {
    ivec3 flips = mirror & ivec3(1, 2, 4);
    return HyperCursor(instance.base + instance.root ^ uint(flips.x | flips.y | flips.z) << HYPER_FLIP_SHIFT, 0);
}

// Returns all bits set for each axis that is flipped, and 0 for the others.
ivec3 hyper_flips(HyperCursor cursor) {
    return ivec3(cursor.node ^ cursor.brick) << ivec3(2, 1, 0) >> 31;
}

// Returns twice a brick's rotation, which is the number of bits by which that rotates a slot's index.
uint hyper_rotation(HyperCursor cursor) {
    return cursor.brick >> HALF_BITS + HYPER_ROTATION_SHIFT - 1 & 6;
}

// Returns the slot of the stored mask that holds a cell.
uint hyper_slot(HyperCursor cursor, ivec3 cell, int shift) {
    ivec3 coords = (cell ^ hyper_flips(cursor)) >> shift & 3;
    uint slot = coords.x | coords.y << 2 | coords.z << 4;
    return (slot << HYPER_SLOT_BITS | slot) >> hyper_rotation(cursor) & HYPER_SLOT_MASK;
}

// A brick's mask is in the asset's table, or else just before its sector.
uint hyper_mask_address(uint base, HyperCursor cursor) {
    uint offset = cursor.brick >> HALF_BITS & HYPER_MAX_OFFSET;
    return hyper_rotation(cursor) != 0 ? base + offset : (cursor.node & HYPER_ADDRESS_MASK) - offset;
}

// Returns the half of the mask that has a slot.
uint hyper_half_mask(uint base, HyperCursor cursor, uint slot) {
    return load_word(hyper_mask_address(base, cursor) + (slot >> 5));
}

bool hyper_has(uint half_mask, uint slot) {
    return (half_mask >> (slot & 31) & 1) != 0;
}

// Counts the occupied slots that come before `slot` in its 32-bit half of the mask.
uint hyper_rank(uint half_mask, uint slot) {
    return bitCount(half_mask & ((1u << (slot & 31)) - 1));
}

// Descends to a child, and combines the parent's flips into its own. The pointers or references for the mask's low half
// are stored backwards before the node, and those for its high half after the node's head.
HyperCursor hyper_child(uint base, uint node, bool is_sector, uint half_mask, uint slot) {
    int rank = int(hyper_rank(half_mask, slot)), index = slot < 32 ? ~rank : rank;
    uint word = load_word((node & HYPER_ADDRESS_MASK) + (slot >> 5) * HYPER_HEAD_WORDS + (index >> int(is_sector)));
    return HyperCursor(is_sector ? node : base + word ^ node & ~HYPER_ADDRESS_MASK,
        is_sector ? word << (~index & 1) * HALF_BITS : 0);
}

// Describes the voxel at `cell`, which has this slot in its brick.
uvec2 hyper_leaf(HyperCursor cursor, ivec3 cell, uint half_mask, uint slot) {
    uint brick_slot = hyper_slot(HyperCursor(cursor.node, 0), cell, HYPER_SECTOR_SHIFT);
    return uvec2(cursor.node & HYPER_ADDRESS_MASK,
        brick_slot | slot << 1 & HYPER_HIGH_FLAG | hyper_rank(half_mask, slot) << HYPER_RANK_SHIFT
            | bitCount(half_mask) << HYPER_COUNT_SHIFT | cursor.brick & HYPER_LEAF_REUSED_FLAG);
}

// Whether a node is narrower than a cone at `t`, so that its summary will do.
bool is_narrower(int shift, vec2 width, float t) {
    return LOD && float(4 << shift) <= width.x + t * width.y;
}

// Steps to the first voxel, and returns whether there is one.
//
// With `LOD`, the ray also stops at an interior node that is no wider than `width.x + t * width.y` cells. `leaf` then
// gets that node's address, and HYPER_SUMMARY_FLAG with its `shift`.
bool hyper_trace(inout Dda dda, Instance instance, vec2 width, out uvec2 leaf) {
    HyperCursor cursor = hyper_root(instance, dda.mirror);
    int shift = 2 * int(instance.levels) - 2;
    // The stack is only ever indexed by constants once its loops are unrolled, so it stays in registers.
    uint ancestors[HYPER_MAX_LEVELS];
    // lavapipe runs both branches of every step. Most rays start near a surface, so they first only descend.
    [[unroll]] for (int level = int(HYPER_MAX_LEVELS) - 1; level >= 1; level--) {
        if (LAVAPIPE && level < LEVELS) {
            uint slot = hyper_slot(HyperCursor(cursor.node, 0), dda.cell, 2 * level);
            uint half_mask = load_word((cursor.node & HYPER_ADDRESS_MASK) + (slot >> 5));
            ancestors[level] = cursor.node;
            if (shift == 2 * level && hyper_has(half_mask, slot) && !is_narrower(2 * level, width, dda.t)) {
                steps_taken++;
                cursor = hyper_child(instance.base, cursor.node, level == 1, half_mask, slot);
                shift -= 2;
            }
        }
    }
    // These are copied as the loop is left. SwiftShader overwrites a loop's own values while other lanes go on.
    uint last_slot = 0, last_mask = 0;
    for (;;) {
        steps_taken++;
        uint slot = hyper_slot(cursor, dda.cell, shift), half_mask = hyper_half_mask(instance.base, cursor, slot);
        bool is_occupied = hyper_has(half_mask, slot);
        if (shift == 0 ? is_occupied : is_narrower(shift, width, dda.t)) {
            last_slot = slot;
            last_mask = half_mask;
            break;
        }
        if (is_occupied) {
            for (int level = 2; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift == 2 * level) ancestors[level] = cursor.node;
            }
            cursor = hyper_child(instance.base, cursor.node, shift == HYPER_SECTOR_SHIFT, half_mask, slot);
            shift -= 2;
        } else {
            // An empty 2 x 2 x 2 group of slots is skipped in one step, as an ordinary octree would skip it.
            bool group_is_empty = (half_mask >> (slot & HYPER_GROUP_BITS) & HYPER_GROUP_SLOTS) == 0;
            int changed = dda_step_cube(dda, ((group_is_empty ? 2 : 1) << shift) - 1);
            // Pop to the lowest ancestor that still holds the cell. The highest bit of `changed` tells which that is.
            if (changed >= 1 << HYPER_SECTOR_SHIFT) {
                cursor.brick = 0;
                shift = max(shift, HYPER_SECTOR_SHIFT);
            }
            for (int level = 2; level < HYPER_MAX_LEVELS; level++) {
                if (level < LEVELS && shift < 2 * level && changed >= 1 << 2 * level) {
                    cursor.node = ancestors[level];
                    shift = 2 * level;
                }
            }
        }
        if (dda_ended(dda)) break;
    }
    leaf = hyper_leaf(cursor, dda.cell, last_mask, last_slot);
    if (LOD && shift > 0) leaf.y = HYPER_SUMMARY_FLAG | shift;
    return !dda_ended(dda);
}

// Returns whether one cell is occupied, by descending from the root.
bool hyper_probe(Instance instance, ivec3 cell, out uvec2 leaf) {
    HyperCursor cursor = hyper_root(instance, ivec3(0));
    bool is_occupied = true;
    uint slot = 0, half_mask = 0;
    // The test comes first, for the same reason as `last_mask` above.
    for (int shift = 2 * int(instance.levels) - 2; is_occupied && shift >= 0; shift -= 2) {
        steps_taken++;
        slot = hyper_slot(cursor, cell, shift);
        half_mask = hyper_half_mask(instance.base, cursor, slot);
        is_occupied = hyper_has(half_mask, slot);
        break_early(!is_occupied || shift == 0);
        if (is_occupied && shift > 0) {
            cursor = hyper_child(instance.base, cursor.node, shift == HYPER_SECTOR_SHIFT, half_mask, slot);
        }
    }
    leaf = hyper_leaf(cursor, cell, half_mask, slot);
    return is_occupied;
}

#endif
