#version 450
// Adds a level of the bloom's pyramid to the next finer one.
#define PARAMETERS ivec2 source_size;
#include "interface.glsl"

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) image2D finer;

// Of the coarser level.
const float SHARE = 0.7;

void main() {
    ivec2 point = this_point(), last = pass.source_size - 1;
    if (!in_pass(point)) return;
    // A tent over the three nearest texels on each axis.
    vec2 within = 0.5 * vec2(point & 1) - 0.25;
    vec3 sum = vec3(0);
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 offset = ivec2(tap % 3, tap / 3) - 1;
        vec2 weights = (2 - abs(vec2(offset) - within)) / 3.75;
        sum += weights.x * weights.y * imageLoad(source, clamp(point / 2 + offset, ivec2(0), last)).rgb;
    }
    imageStore(finer, point, vec4(mix(imageLoad(finer, point).rgb, sum, SHARE), 1));
}
