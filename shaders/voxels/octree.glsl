// Traversal of the baseline sparse voxel octrees, `svo` and `thesis`. src/codec/baseline/octree.rs has the layouts.
#ifndef OCTREE_GLSL
#define OCTREE_GLSL

#include "voxels/dxt1.glsl"
#include "dda.glsl"

// Returns the address of the child whose bit in the mask is `bit`.
uint octree_child(uint node, uint descriptor, uint bit) {
    uint index = descriptor >> OCTREE_INDEX_SHIFT;
    bool reused = LAYOUT == LAYOUT_THESIS && (descriptor & OCTREE_REUSE_FLAG) != 0;
    return (reused ? node - index : node + index) + bitCount(descriptor & (bit - 1));
}

// Steps to the first voxel, and returns whether there is one. `leaf.x` gets the address of the voxel's word.
bool octree_trace(inout Dda dda, Instance instance, out uvec2 leaf) {
    uint node = instance.base + instance.root;
    int shift = int(instance.levels) - 1;
    uint ancestors[OCTREE_MAX_LEVELS];
    for (;;) {
        steps_taken++;
        uint descriptor = load_word(node);
        ivec3 coords = dda_cell(dda) >> shift & 1;
        uint bit = 1u << (coords.x | coords.y << 1 | coords.z << 2);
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
            int changed = dda_step_cube(dda, (1 << shift) - 1);
            if (dda_ended(dda)) return false;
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
    return LAYOUT == LAYOUT_SVO ? load_word(base + load_word(leaf.x)) : dxt1_descriptor_paint(base, load_word(leaf.x));
}

#endif
