#version 450
// For each tile, how far all of its camera rays are clear. They start there.
#include "queue.glsl"
#include "scene.glsl"

// In pixels. It covers the pixel filter's reach past the tile, and rounding.
const float MARGIN = VIEW == VIEW_SHADED ? 0.5 : -0.4;

void main() {
    ivec2 tile = this_point();
    if (!in_picture(tile * int(TILE))) return;
    mat2x3 across = mat2x3(frame.lens.right, frame.lens.down) * (0.5 * TILE + MARGIN);
    float start = clearance(Beam(frame.lens.eye, camera_direction((vec2(tile) + 0.5) * TILE), across));
    imageStore(starts, tile, vec4(0.9999 * start));
    // The inspecting views have nothing to draw in an empty tile.
    if (VIEW != VIEW_SHADED) {
        if (start < FAR) enqueue(tile, 1);
        else rays_cast += min(frame.lens.width - tile.x * TILE, TILE) * min(frame.lens.height - tile.y * TILE, TILE);
    }
    report_work();
}
