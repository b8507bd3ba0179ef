#version 450
// Bloom, on the way down: filters one level of the pyramid into the next, at half the size.
#define PARAMETERS ivec2 source_size;
#include "ray.glsl"

// Whether the source is the picture's radiance, of which only the bright part is taken.
layout(constant_id = SPEC_VARIANT) const bool IS_FIRST = false;

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) writeonly image2D destination;

// Bloom starts at the threshold and eases in over the knee. The cap keeps a single bright pixel from flashing.
const float THRESHOLD = 0.8;
const float KNEE = 0.8;
const float MAX_BLOOM = 24;
// Avoids 0 / 0 for black.
const float MIN_PEAK = 1e-4;

vec3 bright_pass(vec3 light) {
    float peak = max3(light), over = max(peak - THRESHOLD, 0);
    return light * min(over * over / (over + KNEE), MAX_BLOOM) / max(peak, MIN_PEAK);
}

void main() {
    ivec2 point = invocation_point(), last = pass.source_size - 1;
    if (!in_pass(point)) return;
    vec3 sum = vec3(0), gain = frame.grade.gain;
    if (IS_FIRST) {
        [[unroll]] for (int tap = 0; tap < 4; tap++) {
            sum += 0.25 * bright_pass(gain * imageLoad(source, min(2 * point + ivec2(tap & 1, tap >> 1), last)).rgb);
        }
    } else {
        // A tent filter over 4 x 4 texels, with the weights 1, 3, 3, 1 on each axis.
        [[unroll]] for (int tap = 0; tap < 16; tap++) {
            ivec2 offset = ivec2(tap & 3, tap >> 2) - 1;
            vec2 weights = (2 - abs(vec2(offset) - 0.5)) / 4;
            sum += weights.x * weights.y * imageLoad(source, clamp(2 * point + offset, ivec2(0), last)).rgb;
        }
    }
    imageStore(destination, point, vec4(sum, 1));
}
