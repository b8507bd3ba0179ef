// Colours in one word, as RGB9E5: three mantissas, and above them a shared exponent e. A channel's value is `mantissa *
// 2^(e - RGB9E5_SCALE)`.
#ifndef RGB9E5_GLSL
#define RGB9E5_GLSL

#include "interface.glsl"

const int RGB9E5_BITS = 9;
const uint RGB9E5_MAX_MANTISSA = (1 << RGB9E5_BITS) - 1;
const uint RGB9E5_SCALE = 24;

vec3 unpack_rgb9e5(uint bits) {
    return vec3(ivec3(uvec3(bits, bits >> RGB9E5_BITS, bits >> 2 * RGB9E5_BITS) & RGB9E5_MAX_MANTISSA))
        * uintBitsToFloat((bits >> 3 * RGB9E5_BITS) + (FLOAT_BIAS - RGB9E5_SCALE) << FLOAT_MANTISSA_BITS);
}

// The colour must not be negative. One that is too bright is clipped.
uint pack_rgb9e5(vec3 color) {
    const int MAX_EXPONENT = 31;
    // A mantissa that would round up to 2^RGB9E5_BITS takes the next exponent.
    float peak = max(color.r, max(color.g, color.b)) * (1 + 1.0 / (2 << RGB9E5_BITS));
    int peak_exponent = (floatBitsToInt(peak) >> FLOAT_MANTISSA_BITS) - FLOAT_BIAS;
    int exponent = clamp(peak_exponent + 1 - RGB9E5_BITS + int(RGB9E5_SCALE), 0, MAX_EXPONENT);
    uvec3 mantissas = uvec3(min(ldexp(color, ivec3(RGB9E5_SCALE - exponent)) + 0.5, RGB9E5_MAX_MANTISSA));
    return mantissas.r | mantissas.g << RGB9E5_BITS | mantissas.b << 2 * RGB9E5_BITS | exponent << 3 * RGB9E5_BITS;
}

#endif
