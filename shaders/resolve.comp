#version 450
// Filters each pixel with the anti-aliasing samples around it, or adds it to the sum of the picture's samples.
#include "light/accumulate.glsl"
#include "live/quad.glsl"

INPUT(rgba16f) image2D shaded;
INPUT(r32ui) uimage2DArray subsamples;

// The weights of the pixel's centre, and of the nearest and the second nearest sample in each quad around it. They
// match the spread of `filter_offset`.
const vec3 WEIGHTS = vec3(0.6, 0.43, 0.42);
// Samples up to this brightness all count the same.
const float FIREFLY_THRESHOLD = 0.7;
// With a hex digit for each corner of a quad: which of the samples 0 and 3 is nearer to it, and which of 1 and 2.
const int NEARER_OF_0_AND_3 = 0x3030;
const int NEARER_OF_1_AND_2 = 0x1122;

// Very bright samples count for less, since they would otherwise leave the edge aliased (Karis, 2014).
float firefly_weight(vec4 light, vec3 gain) {
    return inversesqrt(max(max3(light.rgb * gain), FIREFLY_THRESHOLD));
}

// Where a quad has no samples, the pixel's centre stands in for them. Where it has only two, one takes both weights.
vec4 filter_samples(vec4 centre, ivec2 pixel) {
    if (ACCUMULATE) return centre;
    vec3 gain = frame.grade.gain;
    float total = WEIGHTS[0] * firefly_weight(centre, gain);
    vec4 sum = total * centre;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 quad = max(pixel - ivec2(corner & 1, corner >> 1), 0);
        uint first = imageLoad(subsamples, ivec3(quad, NEARER_OF_0_AND_3 >> 4 * corner & 15)).x;
        uint second = imageLoad(subsamples, ivec3(quad, NEARER_OF_1_AND_2 >> 4 * corner & 15)).x;
        vec4 lights[2] = {first == NO_SAMPLE ? centre : unpack_sample(first), unpack_sample(second)};
        vec2 weights = second == NO_SAMPLE ? vec2(WEIGHTS[1] + WEIGHTS[2], 0)
            : corner == 0 || corner == 3 ? WEIGHTS.yz : WEIGHTS.zy;
        [[unroll]] for (int index = 0; index < 2; index++) {
            float weight = weights[index] * firefly_weight(lights[index], gain);
            sum += weight * lights[index];
            total += weight;
        }
    }
    return sum / total;
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    accumulate(pixel, filter_samples(imageLoad(shaded, pixel), pixel));
}
