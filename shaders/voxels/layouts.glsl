// Dispatches to the voxel layout that the pipeline is specialised to.
#ifndef LAYOUTS_GLSL
#define LAYOUTS_GLSL

#include "voxels/grid.glsl"
#include "voxels/hyper_paint.glsl"
#include "voxels/octree.glsl"

const bool IS_OCTREE = LAYOUT == LAYOUT_SVO || LAYOUT == LAYOUT_THESIS;

// Steps to the first voxel, and returns whether there is one. `leaf.x` is the address of its data, or of its sector.
bool voxels_trace(inout Dda dda, Instance instance, out uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_trace(dda, instance, vec2(0), leaf);
    return IS_OCTREE ? octree_trace(dda, instance, leaf) : grid_trace(dda, instance, leaf);
}

// Returns whether one cell is occupied.
bool voxels_probe(Instance instance, ivec3 cell, out uvec2 leaf) {
    if (any(lessThan(cell, instance.low)) || any(greaterThanEqual(cell, instance.high))) return false;
    Dda dda = dda_single_cell(cell);
    return LAYOUT == LAYOUT_HYPER ? hyper_probe(instance, cell, leaf) : voxels_trace(dda, instance, leaf);
}

uint voxels_paint(Instance instance, uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_paint(instance.base, leaf);
    return IS_OCTREE ? octree_paint(instance.base, leaf) : grid_paint(instance.base, leaf);
}

#endif
