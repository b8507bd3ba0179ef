#version 450
// Queues the points of the coarse grid whose neighbours differ from them in seeing the sun.
#include "queue.glsl"

INPUT(rgba16f) image2D ambient;
BUFFER Penumbra QUEUE_MEMBERS penumbra;

// Between them, they have rays to all sides of the sun's disc.
const ivec2 NEIGHBOURS[] = {{-2, -1}, {1, -2}, {2, 1}, {-1, 2}, {-1, -1}, {1, 1}, {0, -3}, {0, 3}};

void main() {
    ivec2 point = this_point(), last = pass.end - 1;
    if (!in_pass(point)) return;
    // A point that has cast no ray has neither 0 nor 1, so it is no point's opposite.
    float opposite = 1 - imageLoad(ambient, point).a;
    bool differs = false;
    [[unroll]] for (int index = 0; index < NEIGHBOURS.length(); index++) {
        float other = imageLoad(ambient, clamp(point + NEIGHBOURS[index], ivec2(0), last)).a;
        differs = differs || other == opposite;
    }
    if (differs) enqueue(penumbra, point, 1)
}
