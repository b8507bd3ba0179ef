// Anti-aliasing works on quads, which are the squares between four pixel centres. A quad is named by its top left
// pixel.
//
// A quad whose corners differ gets four more samples, on a rotated grid, or two if its contrast is low. Each sample
// counts for the two pixels that are nearest to it. So a pixel at an edge is filtered from up to nine samples, its
// centre and two from each quad around it, while only five are traced for each pixel.
//
//   P-------P
//   |     2 |
//   | 0     |
//   |      3|
//   |  1    |
//   P-------P
#ifndef QUAD_GLSL
#define QUAD_GLSL

#include "ray.glsl"
#include "rgb9e5.glsl"

// The stored value of a sample that was not traced, and that of a black one whose alpha is 0. The values after it have
// more alpha, in ALPHA_STEPS steps. No colour packs to any of these.
const uint NO_SAMPLE = 0;
const uint EMPTY_SAMPLE = 1;
const uint ALPHA_STEPS = 1024;
// The samples lie on a grid of fifths of a pixel. Sample n is in column n + 1, and in the row that hex digit n of this
// number gives.
const int SAMPLE_ROWS = 0x3142;
const float SAMPLE_SPACING = 0.2;

vec2 quad_point(ivec2 quad, uint index) {
    return vec2(quad) + 0.5 + SAMPLE_SPACING * vec2(index + 1, SAMPLE_ROWS >> 4 * index & 15);
}

// A sample is stored as RGB9E5.
const uint RGB9E5_MAX_EXPONENT = 31;
// A float's biased exponent, less this, is the e with which its mantissa fills all 9 bits.
const uint RGB9E5_REBIAS = FLOAT_BIAS - RGB9E5_SCALE + RGB9E5_BITS - 1;

// The exponent is at least 1, so that no colour packs to one of the special values.
uint pack_sample(vec4 light) {
    uint exponent = clamp(floatBitsToUint(max3(light.rgb)) >> FLOAT_MANTISSA_BITS, RGB9E5_REBIAS + 1,
        RGB9E5_REBIAS + RGB9E5_MAX_EXPONENT) - RGB9E5_REBIAS;
    uvec3 mantissas = min(
        uvec3(light.rgb * uintBitsToFloat(FLOAT_BIAS + RGB9E5_SCALE - exponent << FLOAT_MANTISSA_BITS) + 0.5),
        RGB9E5_MAX_MANTISSA);
    return TRANSPARENT && light.a < 1 ? EMPTY_SAMPLE + uint(ALPHA_STEPS * light.a + 0.5)
        : mantissas.r | mantissas.g << RGB9E5_BITS | mantissas.b << 2 * RGB9E5_BITS | exponent << 3 * RGB9E5_BITS;
}

vec4 unpack_sample(uint bits) {
    return TRANSPARENT && bits - EMPTY_SAMPLE <= ALPHA_STEPS
        ? vec4(0, 0, 0, float(bits - EMPTY_SAMPLE) / ALPHA_STEPS) : vec4(unpack_rgb9e5(bits), 1);
}

#endif
