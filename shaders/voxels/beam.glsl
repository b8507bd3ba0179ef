// How far a whole beam gets through a tree before it can touch a voxel.
//
// Laine and Karras trace a beam's corners, which can miss a thin thing between them. Here the beam is
// bounded by intervals and turned into a mask of the slots that it may touch, so the answer is safe.
#include "cone.glsl"
#include "voxels/hyper.glsl"
#include "voxels/octree.glsl"

// Eight-way nodes use the corner of the same 4 x 4 x 4 mask.
const int LEVEL_BITS = LAYOUT == LAYOUT_HYPER ? 2 : 1;
const int NODE_SIDE = 1 << LEVEL_BITS;

// The slots of a row, `stride` bits apart, that the cone covers on `axis` within the times `t`.
uint cone_row(Cone cone, int axis, vec2 t, uint stride) {
    float from = cone.origin[axis] + cone.slow[axis] * (cone.slow[axis] < 0 ? t.y : t.x);
    ivec2 ends = clamp(ivec2(from, cone.origin[axis] + cone.fast[axis] * t.y + 1), 0, 4);
    uint row = (1u << stride * ends.y) - (1u << stride * min(ends.x, ends.y));
    return t.x <= t.y ? row & (stride == 1 ? 0xf : 0x1111) : 0;
}

// `cone` is counted in the node's slots. Three intervals meet if each two do, so slabs of z and y suffice.
uvec2 cone_slots(Cone cone, vec2 t) {
    uint layer = 0, layers[4] = {0, 0, 0, 0};
    for (int slab = 0; slab < NODE_SIDE; slab++) {
        layer |= cone_row(cone, 0, cone_times(cone, vec3(slab), vec3(slab + 1), bvec3(0, 1, 0), t), 1) << 4 * slab;
        vec2 within = cone_times(cone, vec3(slab), vec3(slab + 1), bvec3(0, 0, 1), t);
        layers[slab] = cone_row(cone, 0, within, 1) * cone_row(cone, 1, within, 4);
    }
    return uvec2(layers[0] | layers[1] << 16, layers[2] | layers[3] << 16) & layer * 0x10001;
}

uvec2 swap_bits(uvec2 mask, uint lower, uint distance, bool wanted) {
    return wanted ? (mask & lower) << distance | mask >> distance & lower : mask;
}

// A node's mask as the mirrored cone sees it.
uvec2 mirror_slots(uvec2 mask, bvec3 flips) {
    mask = swap_bits(swap_bits(mask, 0x55555555, 1, flips.x), 0x0f0f0f0f, 4, flips.y);
    mask = swap_bits(mask, 0xffff, 16, flips.z);
    if (NODE_SIDE == 2) return mask;
    mask = swap_bits(swap_bits(mask, 0x33333333, 2, flips.x), 0x00ff00ff, 8, flips.y);
    return flips.z ? mask.yx : mask;
}

// The least x, y and z of any of the slots.
vec3 least_slot(uvec2 slots) {
    uint layer = slots.x | slots.y;
    layer = (layer | layer >> 16) & 0xffff;
    uint row = layer | layer >> 4 | layer >> 8 | layer >> 12;
    return vec3(findLSB(row), findLSB(layer) >> 2, (slots.x != 0 ? findLSB(slots.x) : 32 + findLSB(slots.y)) >> 4);
}

// Visits the nodes that the cone may touch within the times `t`, near ones first.
float tree_clearance(Cone cone, ivec3 mirror, Instance instance, vec2 t) {
    uint node = LAYOUT == LAYOUT_HYPER ? hyper_root(instance, mirror) : instance.base + instance.root;
    int level = int(instance.levels) - 1;
    ivec3 corner = mirror << LEVEL_BITS * (level + 1);
    uint ancestors[OCTREE_MAX_LEVELS], next_slot = 0;
    float clearance = FAR;
    do {
        steps_taken++;
        uint address = node & HYPER_ADDRESS, first = word(address);
        uvec2 stored = uvec2(first & 3 | (first & 12) << 2 | (first & 48) << 12 | (first & 192) << 14, 0);
        if (LAYOUT == LAYOUT_HYPER) stored = uvec2(first, word(address + 1));
        ivec3 flips = LAYOUT == LAYOUT_HYPER ? hyper_flips(node) : mirror;

        float scale = uintBitsToFloat(127 - LEVEL_BITS * level << 23);
        Cone local = Cone((cone.origin - vec3(corner)) * scale, cone.slow * scale, cone.fast * scale);
        uvec2 unseen = next_slot < 32 ? uvec2(~0u << next_slot, ~0u) : uvec2(0, ~1u << (next_slot - 33 & 31) | uint(next_slot == 32) * ~0u);
        uvec2 slots = mirror_slots(stored, bvec3(flips)) & cone_slots(local, t) & unseen;

        if (slots != uvec2(0) && level > 0) {
            int slot = slots.x != 0 ? findLSB(slots.x) : 32 + findLSB(slots.y);
            ivec3 place = ivec3(slot, slot >> 2, slot >> 4) & 3, own = (place ^ flips) & NODE_SIDE - 1;
            for (int above = 1; above < OCTREE_MAX_LEVELS; above++) {
                if (above < LEVELS && above == level) ancestors[above] = node;
            }
            node = LAYOUT == LAYOUT_HYPER ? hyper_child(instance.base, node, own.z < 2 ? stored.x : stored.y, own.x | own.y << 2 | own.z << 4)
                                          : octree_child(node, first, 1u << (own.x | own.y << 1 | own.z << 2));
            corner += place << LEVEL_BITS * level--;
            next_slot = 0;
        } else {
            if (slots != uvec2(0)) t.y = clearance = clamp(max3((least_slot(slots) - local.origin) / local.fast), t.x, t.y);
            level++;
            for (int above = 1; above < OCTREE_MAX_LEVELS; above++) {
                if (above < LEVELS && above == level) node = ancestors[above];
            }
            ivec3 place = corner >> LEVEL_BITS * level & NODE_SIDE - 1;
            corner -= place << LEVEL_BITS * level;
            next_slot = (place.x | place.y << 2 | place.z << 4) + 1;
        }
    } while (level < instance.levels);
    return clearance;
}

// No ray of the beam meets the instance before the time returned, which is at most `t_max`.
float voxels_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 down;
    Cone cone = cone_of(beam, instance, down);
    vec2 t = cone_box(cone, down, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    if (!(t.x < t.y)) return t_max;
    // A beam that never leaves the box, or is wider than a brick, has little to gain from the tree.
    bool is_narrow = t.y < FAR && max3(cone.fast - cone.slow) * t.x < 8;
    if (LAYOUT == LAYOUT_GRID || LAYOUT == LAYOUT_GRID_DXT || !is_narrow) return t.x;
    return min(tree_clearance(cone, -ivec3(down), instance, t), t_max);
}
