#version 450
// The beam pre-pass. For each tile, it finds how far all camera rays travel before they can hit anything, and the BVH
// node at which they can start. It also sorts the tiles into occupied and empty ones.
#include "queue.glsl"
#include "scene.glsl"

// For each tile, x is the start in multiples of `camera_direction`, which is not normalised, and y is the BVH node.
OUTPUT(rgba32f) writeonly image2D ray_starts;
BUFFER OccupiedTiles QUEUE_MEMBERS occupied_tiles;
BUFFER EmptyTiles QUEUE_MEMBERS empty_tiles;

// The beam reaches this many pixels past each side of the tile, to cover the pixel filter and rounding. The inspecting
// views trace only pixel centres, which lie 0.5 inside the tile, so their margin is negative.
const float MARGIN = VIEW == VIEW_SHADED ? 0.5 : -0.4;
// Rays start a little early, so that rounding cannot put them past a surface.
const float START_FRACTION = 0.9999;

void main() {
    ivec2 tile = invocation_point();
    if (!in_pass(tile)) return;
    mat2x3 half_extents = mat2x3(frame.lens.right, frame.lens.down) * (0.5 * TILE + MARGIN);
    RayStart start = clearance(Beam(frame.lens.eye, camera_direction((vec2(tile) + 0.5) * TILE), half_extents));
    imageStore(ray_starts, tile, vec4(START_FRACTION * start.t, start.node, 0, 0));
    if (start.t < FAR) enqueue(occupied_tiles, tile, TILE * TILE)
    else if (VIEW == VIEW_SHADED) enqueue(empty_tiles, tile, TILE * TILE)
    // The inspecting views skip empty tiles, so the rays of those tiles are counted here.
    else rays_cast += min(frame.lens.width - tile.x * TILE, TILE) * min(frame.lens.height - tile.y * TILE, TILE);
    flush_counters();
}
