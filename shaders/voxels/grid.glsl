// The dense grids, walked cell by cell (Amanatides and Woo, 1987). src/codec/baseline/grid.rs has the layouts.
#include "voxels/dxt1.glsl"
#include "walk.glsl"

// The leaf is the cell's address and value.
bool grid_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    uint shape = word(instance.base + HEADER_SHAPE);
    uint row = shape & 0xffff, slice = row * (shape >> 16);
    do {
        steps_taken++;
        uvec3 cell = uvec3(walk_cell(walk));
        uint number = instance.root + cell.x + cell.y * row + cell.z * slice;
        leaf.x = instance.base + (LAYOUT == LAYOUT_GRID ? number : number >> 1);
        leaf.y = LAYOUT == LAYOUT_GRID ? word(leaf.x) : word(leaf.x) >> 16 * (number & 1) & 0xffff;
        if (leaf.y != 0) return true;
        walk_leave(walk, 0);
    } while (!walk_ended(walk));
    return false;
}

uint grid_paint(uint base, uvec2 leaf) {
    return LAYOUT == LAYOUT_GRID ? ~leaf.y : dxt1_described_paint(base, leaf.y - 16);
}
