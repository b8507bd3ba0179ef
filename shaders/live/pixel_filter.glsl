// The filter that makes a pixel from its centre and the anti-aliasing samples around it.
#ifndef PIXEL_FILTER_GLSL
#define PIXEL_FILTER_GLSL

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

// One of the samples that a pixel takes from a quad.
struct Subsample {
    vec4 light;
    float weight;
    bool is_traced;
    // The quad, and the sample's index in it.
    ivec3 place;
};

// Very bright samples count for less, since they would otherwise leave the edge aliased (Karis, 2014).
float firefly_weight(vec4 light, vec3 gain) {
    return inversesqrt(max(max3(light.rgb * gain), FIREFLY_THRESHOLD));
}

// Returns a pixel's samples in the quad of which it is the corner `corner`. Where the quad has no samples, the pixel's
// centre stands in for them. Where it has only two, one takes both weights.
Subsample[2] quad_samples(vec4 centre, ivec2 pixel, int corner) {
    ivec2 quad = max(pixel - ivec2(corner & 1, corner >> 1), 0);
    ivec3 first_place = ivec3(quad, NEARER_OF_0_AND_3 >> 4 * corner & 15);
    ivec3 second_place = ivec3(quad, NEARER_OF_1_AND_2 >> 4 * corner & 15);
    uint first = imageLoad(subsamples, first_place).x, second = imageLoad(subsamples, second_place).x;
    vec2 weights = second == NO_SAMPLE ? vec2(WEIGHTS[1] + WEIGHTS[2], 0)
        : corner == 0 || corner == 3 ? WEIGHTS.yz : WEIGHTS.zy;
    return Subsample[](
        Subsample(first == NO_SAMPLE ? centre : unpack_sample(first), weights.x, first != NO_SAMPLE, first_place),
        Subsample(unpack_sample(second), weights.y, second != NO_SAMPLE, second_place));
}

#endif
