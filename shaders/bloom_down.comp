#version 450
// Halves a level of the pyramid that spreads the light beyond white.
#define PARAMETERS ivec2 source_size;
#include "ray.glsl"

// The source is the picture's light, of which only the excess is taken.
layout(constant_id = SPEC_VARIANT) const bool IS_FIRST = false;

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) writeonly image2D halved;

// The knee lets it begin gently, and the cap keeps one sparkle from flashing.
vec3 excess(vec3 light) {
    float peak = max3(light), over = max(peak - 0.8, 0);
    return light * min(over * over / (over + 0.8), 24) / max(peak, 1e-4);
}

void main() {
    ivec2 point = this_point(), last = pass.source_size - 1;
    if (!in_pass(point)) return;
    vec3 sum = vec3(0), gain = frame.grade.gain;
    if (IS_FIRST) {
        [[unroll]] for (int tap = 0; tap < 4; tap++) {
            sum += 0.25 * excess(gain * imageLoad(source, min(2 * point + ivec2(tap & 1, tap >> 1), last)).rgb);
        }
    } else {
        // A tent that reaches two texels of the source to each side.
        [[unroll]] for (int tap = 0; tap < 16; tap++) {
            ivec2 offset = ivec2(tap & 3, tap >> 2) - 1;
            vec2 weights = (2 - abs(vec2(offset) - 0.5)) / 4;
            sum += weights.x * weights.y * imageLoad(source, clamp(2 * point + offset, ivec2(0), last)).rgb;
        }
    }
    imageStore(halved, point, vec4(sum, 1));
}
