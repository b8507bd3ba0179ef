#version 450
// Bloom, on the way up: blends one level of the pyramid into the next finer one.
#define PARAMETERS ivec2 source_size;
#include "interface.glsl"

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) image2D destination;

// The weight of the coarser level in the blend.
const float COARSE_WEIGHT = 0.7;
// The sum of the tent's three weights on one axis.
const float TENT_SUM = 3.75;

void main() {
    ivec2 point = invocation_point(), last = pass.source_size - 1;
    if (!in_pass(point)) return;
    // A tent filter over the three nearest texels on each axis.
    vec2 subtexel = 0.5 * vec2(point & 1) - 0.25;
    vec3 sum = vec3(0);
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 offset = ivec2(tap % 3, tap / 3) - 1;
        vec2 weights = (2 - abs(vec2(offset) - subtexel)) / TENT_SUM;
        sum += weights.x * weights.y * imageLoad(source, clamp(point / 2 + offset, ivec2(0), last)).rgb;
    }
    imageStore(destination, point, vec4(mix(imageLoad(destination, point).rgb, sum, COARSE_WEIGHT), 1));
}
