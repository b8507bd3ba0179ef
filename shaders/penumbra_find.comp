#version 450
// Queues the points of the coarse grid that are in a penumbra: those whose ray to the sun had another result than a
// neighbour's.
#include "live/soft_shadow.glsl"
#include "queue.glsl"

INPUT(rgba16f) image2D ambient;
BUFFER Penumbra QUEUE_MEMBERS penumbra;

void main() {
    ivec2 point = invocation_point(), last = pass.end - 1;
    if (!in_pass(point)) return;
    // Alpha is 0 or 1 where a ray was cast. A point that has cast none has -1, so it differs from no other.
    float opposite = 1 - imageLoad(ambient, point).a;
    bool differs = false;
    [[unroll]] for (int index = 0; index < PENUMBRA_NEIGHBOURS.length(); index++) {
        float other = imageLoad(ambient, clamp(point + PENUMBRA_NEIGHBOURS[index], ivec2(0), last)).a;
        differs = differs || other == opposite;
    }
    if (differs) enqueue(penumbra, point, 1)
}
