// What the denoiser's passes hand to each other. Each struct is packed into one texel, so a tap is one load.
#ifndef DENOISE_PACKING_GLSL
#define DENOISE_PACKING_GLSL

#include "denoise/sums.glsl"

// Just under the largest half float.
const float MAX_HALF = 6e4;
// Keeps a ratio of variances finite where there is no noise.
const float MIN_VARIANCE = 1e-12;
// In a variance or a squared difference, alpha counts as much as one of the three colour channels.
const float ALPHA_WEIGHT = 1.0 / 3;

// A colour that is being filtered, and the variance of its brightness.
struct Signal {
    vec4 color;
    float variance;
};

// What a pixel shows, as means over its samples.
struct Guides {
    // It is shorter than 1 where the pixel covers several faces.
    vec3 normal;
    // The logarithm of the distance.
    float depth;
    // It includes `MIN_ALBEDO`.
    vec3 albedo;
    // The standard error of the unfiltered pixel's brightness.
    float noise;
    // Whether any sample has met a surface that scatters light.
    bool has_surface;
};

uvec2 pack_halves(vec4 values) {
    values = min(values, MAX_HALF);
    return uvec2(packHalf2x16(values.xy), packHalf2x16(values.zw));
}

vec4 unpack_halves(uvec2 words) {
    return vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
}

uvec4 pack_signal(Signal signal) {
    return uvec4(pack_halves(signal.color), floatBitsToUint(signal.variance), 0);
}

Signal unpack_signal(uvec4 texel) {
    return Signal(unpack_halves(texel.xy), uintBitsToFloat(texel.z));
}

uvec4 pack_guides(Guides guides) {
    return uvec4(pack_halves(vec4(guides.albedo, guides.noise)), floatBitsToUint(guides.depth),
        packSnorm4x8(vec4(guides.normal, guides.has_surface)));
}

Guides unpack_guides(uvec4 texel) {
    vec4 halves = unpack_halves(texel.xy), bytes = unpackSnorm4x8(texel.w);
    return Guides(bytes.xyz, uintBitsToFloat(texel.z), halves.rgb, halves.a, bytes.w > 0);
}

ivec2 clamp_to_image(ivec2 pixel) {
    return clamp(pixel, ivec2(0), traced_size() - 1);
}

// The number of samples in the finished picture.
float sample_count() {
    return float(frame.sample_index + 1);
}

// Variances are worked out as if the samples were independent. Sobol points converge faster than that, so this factor
// corrects for their number. It is 1 where the filters were tuned.
float stratification() {
    const float TUNED_SAMPLES = 16, EXPONENT = 0.6;
    return pow(TUNED_SAMPLES / sample_count(), EXPONENT);
}

#endif
