// Voxels, in whichever layout the pipeline is specialised to.
#ifndef LAYOUTS_GLSL
#define LAYOUTS_GLSL

#include "voxels/grid.glsl"
#include "voxels/hyper.glsl"
#include "voxels/octree.glsl"

const bool IS_OCTREE = LAYOUT == LAYOUT_SVO || LAYOUT == LAYOUT_THESIS;

// In each layout, a leaf begins with its address.
bool voxels_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_trace(walk, instance, vec2(0), leaf);
    return IS_OCTREE ? octree_trace(walk, instance, leaf) : grid_trace(walk, instance, leaf);
}

// Whether one cell is occupied.
bool voxels_probe(Instance instance, ivec3 cell, out uvec2 leaf) {
    if (any(lessThan(cell, instance.low)) || any(greaterThanEqual(cell, instance.high))) return false;
    Walk walk = walk_within(cell);
    return LAYOUT == LAYOUT_HYPER ? hyper_probe(instance, cell, leaf) : voxels_trace(walk, instance, leaf);
}

uint voxels_paint(Instance instance, uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_paint(instance.base, leaf);
    return IS_OCTREE ? octree_paint(instance.base, leaf) : grid_paint(instance.base, leaf);
}

#endif
