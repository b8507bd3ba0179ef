// Adds a finished path to the denoiser's sums.
#ifndef DENOISE_ACCUMULATE_GLSL
#define DENOISE_ACCUMULATE_GLSL

#include "denoise/path.glsl"

OUTPUT(rgba32f) image2DArray denoise_sums;

// A NaN or an infinity would spread to all the pixels around, so a term with one is left out.
void add_to_sum(ivec2 pixel, int layer, vec4 term) {
    const uint EXPONENT = 0x7f800000;
    vec4 sum = any(equal(floatBitsToUint(term) & EXPONENT, uvec4(EXPONENT))) ? vec4(0) : term;
    if (frame.sample_index > 0) sum += imageLoad(denoise_sums, ivec3(pixel, layer));
    imageStore(denoise_sums, ivec3(pixel, layer), sum);
}

// `light` is the path's whole radiance.
void denoise_accumulate(ivec2 pixel, vec3 light) {
    if (!DENOISE) return;
    vec3 direct = clamp(parts.direct, vec3(0), max(light, 0)), rest = max(light - direct, 0);
    vec3 emitted = parts.is_sharp ? rest : clamp(parts.emitted, vec3(0), rest), indirect = rest - emitted;
    float reflectance = brightness(parts.albedo);
    add_to_sum(pixel, SUM_EMITTED, vec4(emitted, square(brightness(emitted))));
    add_to_sum(pixel, SUM_DIRECT, vec4(direct, square(brightness(direct)) / (reflectance + MIN_ALBEDO)));
    add_to_sum(pixel, SUM_INDIRECT, vec4(indirect, square(brightness(indirect)) / (reflectance + MIN_ALBEDO)));
    add_to_sum(pixel, SUM_ALBEDO, vec4(parts.albedo, square(reflectance)));
    add_to_sum(pixel, SUM_GEOMETRY, vec4(parts.normal, parts.depth));
}

#endif
