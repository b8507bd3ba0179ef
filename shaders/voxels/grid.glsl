// The dense grid, walked cell by cell (Amanatides and Woo, 1987). src/codec/grid.rs has the layout.
#include "voxels/walk.glsl"

// The leaf is the cell's word.
bool grid_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    uint start = instance.base + instance.root, shape = word(instance.base + HEADER_SHAPE);
    uint row = shape & 0xffff, slice = row * (shape >> 16);
    do {
        steps_taken++;
        uvec3 cell = uvec3(walk_cell(walk));
        leaf = uvec2(word(start + cell.x + cell.y * row + cell.z * slice), 0);
        if (leaf.x != 0) return true;
        walk_leave(walk, 0);
    } while (!walk_ended(walk));
    return false;
}

uint grid_paint(uvec2 leaf) {
    return ~leaf.x;
}
