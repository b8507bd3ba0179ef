#version 450
// Queues the points of the coarse grid that are in a lamp's penumbra: those whose ray to it had another result than a
// neighbour's.
#include "live/lamp_visibility.glsl"
#include "queue.glsl"

INPUT(rgba32ui) uimage2D visibility;
BUFFER Penumbra QUEUE_MEMBERS penumbra;

// Lamps that share a channel each change it by a part of 1. A smaller step than this needs no more rays.
const float MIN_STEP = 0.2;

void main() {
    ivec2 point = invocation_point(), last = pass.end - 1;
    if (!in_pass(point)) return;
    LampChannels own = unpack_visibility(imageLoad(visibility, point));
    vec4 steps = vec4(0);
    [[unroll]] for (int index = 0; index < PENUMBRA_NEIGHBOURS.length(); index++) {
        ivec2 neighbour = clamp(point + PENUMBRA_NEIGHBOURS[index], ivec2(0), last);
        LampChannels other = unpack_visibility(imageLoad(visibility, neighbour));
        [[unroll]] for (int part = 0; part < 2; part++) {
            steps = max(steps, abs(other[part] - own[part]) * step(0, min(other[part], own[part])));
        }
    }
    if (any(greaterThan(steps, vec4(MIN_STEP)))) enqueue(penumbra, point, 1)
}
