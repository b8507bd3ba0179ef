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

#endif
