#version 450
// For each tile, how far all of its camera rays are clear, and where they enter the BVH. They start there.
#include "queue.glsl"
#include "scene.glsl"

OUTPUT(rgba32f) writeonly image2D starts;
BUFFER BusyTiles QUEUE_MEMBERS busy_tiles;
BUFFER EmptyTiles QUEUE_MEMBERS empty_tiles;

// In pixels. It covers the pixel filter's reach past the tile, and rounding.
const float MARGIN = VIEW == VIEW_SHADED ? 0.5 : -0.4;

void main() {
    ivec2 tile = this_point();
    if (!in_pass(tile)) return;
    mat2x3 across = mat2x3(frame.lens.right, frame.lens.down) * (0.5 * TILE + MARGIN);
    Start start = clearance(Beam(frame.lens.eye, camera_direction((vec2(tile) + 0.5) * TILE), across));
    imageStore(starts, tile, vec4(0.9999 * start.t, start.node, 0, 0));
    if (start.t < FAR) enqueue(busy_tiles, tile, TILE * TILE)
    else if (VIEW == VIEW_SHADED) enqueue(empty_tiles, tile, TILE * TILE)
    // The inspecting views have nothing to draw in an empty tile, so its rays end here.
    else rays_cast += min(frame.lens.width - tile.x * TILE, TILE) * min(frame.lens.height - tile.y * TILE, TILE);
    report_work();
}
