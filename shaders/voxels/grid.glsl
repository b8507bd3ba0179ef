// The dense layouts `grid` and `grid-dxt`, traversed cell by cell (Amanatides and Woo, 1987).
// src/codec/baseline/grid.rs has the layouts.
#include "voxels/dxt1.glsl"
#include "dda.glsl"

// Steps to the first occupied cell. `leaf` gets the cell's address and value.
bool grid_trace(inout Dda dda, Instance instance, out uvec2 leaf) {
    uint shape = load_word(instance.base + HEADER_LAYOUT_PARAMETER);
    uint row = shape & LOW_HALF, slice = row * (shape >> HALF_BITS);
    do {
        steps_taken++;
        uvec3 cell = uvec3(dda_cell(dda));
        uint index = instance.root + cell.x + cell.y * row + cell.z * slice;
        leaf.x = instance.base + (LAYOUT == LAYOUT_GRID ? index : index >> 1);
        leaf.y = LAYOUT == LAYOUT_GRID ? load_word(leaf.x) : load_word(leaf.x) >> HALF_BITS * (index & 1) & LOW_HALF;
        if (leaf.y != 0) return true;
        dda_step_cube(dda, 0);
    } while (!dda_ended(dda));
    return false;
}

// So that 0 can mean empty, `grid` stores a paint's complement, and `grid-dxt` counts blocks from 1.
uint grid_paint(uint base, uvec2 leaf) {
    return LAYOUT == LAYOUT_GRID ? ~leaf.y : dxt1_descriptor_paint(base, leaf.y - DXT1_TEXELS);
}
