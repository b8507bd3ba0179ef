// The eight-way octrees `svo` and `thesis`. src/codec/baseline/octree.rs has the layouts.
#ifndef OCTREE_GLSL
#define OCTREE_GLSL

#include "voxels/dxt1.glsl"
#include "walk.glsl"

uint octree_child(uint node, uint descriptor, uint bit) {
    uint index = descriptor >> OCTREE_INDEX_SHIFT;
    bool reused = LAYOUT == LAYOUT_THESIS && (descriptor & OCTREE_REUSE_FLAG) != 0;
    return (reused ? node - index : node + index) + bitCount(descriptor & (bit - 1));
}

// The leaf is the address of the voxel's word.
bool octree_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    uint node = instance.base + instance.root;
    int shift = int(instance.levels) - 1;
    uint ancestors[OCTREE_MAX_LEVELS];
    for (;;) {
        steps_taken++;
        uint descriptor = word(node);
        ivec3 place = walk_cell(walk) >> shift & 1;
        uint bit = 1u << (place.x | place.y << 1 | place.z << 2);
        if ((descriptor & bit) != 0) {
            uint child = octree_child(node, descriptor, bit);
            if (shift == 0) {
                leaf = uvec2(child, 0);
                return true;
            }
            for (int level = 1; level < OCTREE_MAX_LEVELS; level++) {
                if (level < LEVELS && shift == level) ancestors[level] = node;
            }
            node = child;
            shift--;
        } else {
            int changed = walk_leave(walk, (1 << shift) - 1);
            if (walk_ended(walk)) return false;
            for (int level = 1; level < OCTREE_MAX_LEVELS; level++) {
                if (level < LEVELS && changed >= 1 << level && shift < level) {
                    node = ancestors[level];
                    shift = level;
                }
            }
        }
    }
}

uint octree_paint(uint base, uvec2 leaf) {
    return LAYOUT == LAYOUT_SVO ? word(base + word(leaf.x)) : dxt1_described_paint(base, word(leaf.x));
}

#endif
