// Anti-aliasing works on quads: the squares between four pixel centres, each named by its top left pixel.
//
// A quad whose corners differ gets four more samples, on a rotated grid. Each sample counts for the two pixels
// that are nearest to it, so a pixel at an edge is made of nine samples, for the price of five.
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

// A stored sample that was not traced, and one that covers nothing. No colour packs to either.
const uint NO_SAMPLE = 0;
const uint EMPTY_SAMPLE = 1;

vec2 quad_point(ivec2 quad, uint nth) {
    return vec2(quad) + 0.5 + 0.2 * vec2(nth + 1, 0x3142 >> 4 * nth & 15);
}

// Three mantissas of 9 bits under an exponent of 5.
uint pack_sample(vec4 light) {
    uint exponent = clamp(floatBitsToUint(max3(light.rgb)) >> 23, 112, 142) - 111;
    uvec3 mantissas = min(uvec3(light.rgb * uintBitsToFloat(151 - exponent << 23) + 0.5), 511);
    return TRANSPARENT && light.a == 0 ? EMPTY_SAMPLE : mantissas.r | mantissas.g << 9 | mantissas.b << 18 | exponent << 27;
}

vec4 unpack_sample(uint bits) {
    vec3 light = vec3(ivec3(uvec3(bits, bits >> 9, bits >> 18) & 511)) * uintBitsToFloat((bits >> 27) + 103 << 23);
    return TRANSPARENT && bits == EMPTY_SAMPLE ? vec4(0) : vec4(light, 1);
}

#endif
