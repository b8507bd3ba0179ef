// Beam traversal of a voxel tree: finds how far all rays of a beam get before any of them can touch a voxel.
//
// The beam optimisation of Laine and Karras traces a beam's corner rays, which can miss a thin object between them.
// Here the beam is bounded by intervals and turned into a mask of the child slots that it may touch, so the answer is
// conservative.
#include "cell_beam.glsl"
#include "voxels/hyper.glsl"
#include "voxels/octree.glsl"

// A node's slots are the bits `x + 4y + 16z` of a 64-bit mask. The baseline octrees use its 2 x 2 x 2 corner.
const int LEVEL_BITS = LAYOUT == LAYOUT_HYPER ? 2 : 1;
const int NODE_SIDE = 1 << LEVEL_BITS;
// The slots of the first row along x, and of the first row along y.
const int X_ROW = 0xf;
const int Y_ROW = 0x1111;
// Multiplying by this copies the 16 slots of one z layer into both halves of a word.
const uint BOTH_LAYERS = 0x10001;
// The slots of a word whose x, y or z is even, and those whose x or y is 0 or 1.
const uint EVEN_X = 0x55555555;
const uint EVEN_Y = 0x0f0f0f0f;
const uint EVEN_Z = 0x0000ffff;
const uint LOW_X = 0x33333333;
const uint LOW_Y = 0x00ff00ff;
// In cells. A beam that is wider than this where it enters the bounds does not descend the tree.
const float MAX_BEAM_WIDTH = 8;

// Returns the slots of one row, `stride` bits apart, that the beam covers on `axis` within the interval `t`.
uint beam_row(CellBeam cell_beam, int axis, vec2 t, uint stride) {
    float from = cell_beam.origin[axis]
        + cell_beam.min_direction[axis] * (cell_beam.min_direction[axis] < 0 ? t.y : t.x);
    ivec2 ends = clamp(ivec2(from, cell_beam.origin[axis] + cell_beam.max_direction[axis] * t.y + 1), 0, 4);
    uint row = (1u << stride * ends.y) - (1u << stride * min(ends.x, ends.y));
    return t.x <= t.y ? row & (stride == 1 ? X_ROW : Y_ROW) : 0;
}

// Returns the slots that the beam may touch. Its unit is one of the node's slots. Three intervals overlap if each
// pair does, so it is enough to test x and y in each slab of z, and x in each slab of y.
uvec2 beam_slots(CellBeam cell_beam, vec2 t) {
    uint layer = 0, layers[4] = {0, 0, 0, 0};
    for (int slab = 0; slab < NODE_SIDE; slab++) {
        layer |= beam_row(cell_beam, 0,
                beam_intersect_slabs(cell_beam, vec3(slab), vec3(slab + 1), bvec3(0, 1, 0), t), 1)
            << 4 * slab;
        vec2 within = beam_intersect_slabs(cell_beam, vec3(slab), vec3(slab + 1), bvec3(0, 0, 1), t);
        layers[slab] = beam_row(cell_beam, 0, within, 1) * beam_row(cell_beam, 1, within, 4);
    }
    return uvec2(layers[0] | layers[1] << HALF_BITS, layers[2] | layers[3] << HALF_BITS) & layer * BOTH_LAYERS;
}

// If `wanted`, swaps the bits in `lower` with those that are `distance` above them.
uvec2 swap_bits(uvec2 mask, uint lower, uint distance, bool wanted) {
    return wanted ? (mask & lower) << distance | mask >> distance & lower : mask;
}

// Mirrors a node's mask along the axes in `flips`, to match the mirrored beam.
uvec2 mirror_slots(uvec2 mask, bvec3 flips) {
    mask = swap_bits(swap_bits(mask, EVEN_X, 1, flips.x), EVEN_Y, 4, flips.y);
    mask = swap_bits(mask, EVEN_Z, 16, flips.z);
    if (NODE_SIDE == 2) return mask;
    mask = swap_bits(swap_bits(mask, LOW_X, 2, flips.x), LOW_Y, 8, flips.y);
    return flips.z ? mask.yx : mask;
}

// Exchanges the slots in `lower` with those that are `distance` above them, and leaves the others.
uvec2 exchange_slots(uvec2 mask, uint lower, uint distance) {
    uvec2 differing = (mask ^ mask >> distance) & lower;
    return mask ^ differing ^ differing << distance;
}

// If `wanted`, exchanges the x and y of a mask's slots, one bit of their indices at a time.
uvec2 exchange_x_and_y(uvec2 mask, bool wanted) {
    return exchange_slots(exchange_slots(mask, wanted ? ~EVEN_X & EVEN_Y : 0, 3), wanted ? ~LOW_X & LOW_Y : 0, 6);
}

// Undoes the rotation of a brick's stored mask, as `hyper_rotation` gives it. Either rotation is an exchange of y and
// z, with one of x and y before it or after it.
uvec2 unrotate_slots(uvec2 mask, uint rotation) {
    bool is_rotated = rotation == 2 || rotation == 4;
    mask = exchange_slots(exchange_x_and_y(mask, rotation == 4), is_rotated ? ~EVEN_Y & EVEN_Z : 0, 12);
    uint differing = (mask.x >> 8 ^ mask.y) & (is_rotated ? LOW_Y : 0);
    return exchange_x_and_y(mask ^ uvec2(differing << 8, differing), rotation == 2);
}

// Returns the minimum x, y and z over all of the slots.
vec3 min_slot(uvec2 slots) {
    uint layer = slots.x | slots.y;
    layer = (layer | layer >> HALF_BITS) & LOW_HALF;
    uint row = layer | layer >> 4 | layer >> 8 | layer >> 12;
    return vec3(findLSB(row), findLSB(layer) >> 2, (slots.x != 0 ? findLSB(slots.x) : 32 + findLSB(slots.y)) >> 4);
}

// Visits the nodes that the beam may touch within the interval `t`, near ones first. Returns the earliest time at which
// it may touch a voxel, or FAR.
float tree_clearance(CellBeam cell_beam, ivec3 mirror, Instance instance, vec2 t) {
    HyperCursor cursor = hyper_root(instance, LAYOUT == LAYOUT_HYPER ? mirror : ivec3(0));
    // A brick's cursor still points to its sector, so that needs no place on the stack.
    const int FIRST_ANCESTOR = LAYOUT == LAYOUT_HYPER ? 2 : 1;
    int level = int(instance.levels) - 1;
    ivec3 corner = mirror << LEVEL_BITS * (level + 1);
    uint ancestors[OCTREE_MAX_LEVELS], next_slot = 0;
    float clearance = FAR;
    do {
        steps_taken++;
        uint address = hyper_mask_address(instance.base, cursor), first = load_word(address);
        // Spread an octree's 8-bit mask over the corner of the 64-bit one. Its four rows of two slots go to the bits
        // 0, 4, 16 and 20.
        const uvec4 ROWS = uvec4(0x03, 0x0c, 0x30, 0xc0);
        const ivec4 SHIFTS = ivec4(0, 4, 16, 20) - ivec4(0, 2, 4, 6);
        uvec2 stored = uvec2(first & ROWS.x | (first & ROWS.y) << SHIFTS.y | (first & ROWS.z) << SHIFTS.z
            | (first & ROWS.w) << SHIFTS.w, 0);
        if (LAYOUT == LAYOUT_HYPER) {
            stored = unrotate_slots(uvec2(first, load_word(address + 1)), hyper_rotation(cursor));
        }
        ivec3 flips = LAYOUT == LAYOUT_HYPER ? hyper_flips(cursor) : mirror;

        float scale = uintBitsToFloat(FLOAT_BIAS - LEVEL_BITS * level << FLOAT_MANTISSA_BITS);
        CellBeam local = CellBeam((cell_beam.origin - vec3(corner)) * scale,
            cell_beam.min_direction * scale, cell_beam.max_direction * scale);
        // The slots from `next_slot` on.
        uvec2 unvisited = next_slot < 32
            ? uvec2(~0u << next_slot, ~0u) : uvec2(0, ~1u << (next_slot - 33 & 31) | uint(next_slot == 32) * ~0u);
        uvec2 slots = mirror_slots(stored, bvec3(flips)) & beam_slots(local, t) & unvisited;

        if (slots != uvec2(0) && level > 0) {
            int slot = slots.x != 0 ? findLSB(slots.x) : 32 + findLSB(slots.y);
            ivec3 coords = ivec3(slot, slot >> 2, slot >> 4) & 3, stored_coords = (coords ^ flips) & NODE_SIDE - 1;
            for (int above = FIRST_ANCESTOR; above < OCTREE_MAX_LEVELS; above++) {
                if (above < LEVELS && above == level) ancestors[above] = cursor.node;
            }
            uint stored_slot = stored_coords.x | (stored_coords.y | stored_coords.z << LEVEL_BITS) << LEVEL_BITS;
            uint half_mask = stored_slot < 32 ? stored.x : stored.y;
            cursor = LAYOUT == LAYOUT_HYPER
                ? hyper_child(instance.base, cursor.node, level == 1, half_mask, stored_slot)
                : HyperCursor(octree_child(cursor.node, first, 1u << stored_slot), 0);
            corner += coords << LEVEL_BITS * level--;
            next_slot = 0;
        } else {
            if (slots != uvec2(0)) {
                t.y = clearance = clamp(max3((min_slot(slots) - local.origin) / local.max_direction), t.x, t.y);
            }
            level++;
            cursor.brick = 0;
            for (int above = FIRST_ANCESTOR; above < OCTREE_MAX_LEVELS; above++) {
                if (above < LEVELS && above == level) cursor.node = ancestors[above];
            }
            ivec3 coords = corner >> LEVEL_BITS * level & NODE_SIDE - 1;
            corner -= coords << LEVEL_BITS * level;
            next_slot = (coords.x | coords.y << 2 | coords.z << 4) + 1;
        }
    } while (level < instance.levels);
    return clearance;
}

// Returns a time, at most `t_max`, before which no ray of the beam hits the instance.
float voxels_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 is_negative;
    CellBeam cell_beam = beam_in_cells(beam, instance, is_negative);
    vec2 t = beam_intersect_box(cell_beam, is_negative, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    if (!(t.x < t.y)) return t_max;
    // A beam that never leaves the bounds, or that is wide, has little to gain from the tree.
    bool is_narrow = t.y < FAR && max3(cell_beam.max_direction - cell_beam.min_direction) * t.x < MAX_BEAM_WIDTH;
    if (LAYOUT == LAYOUT_GRID || LAYOUT == LAYOUT_GRID_DXT || !is_narrow) return t.x;
    return min(tree_clearance(cell_beam, -ivec3(is_negative), instance, t), t_max);
}
