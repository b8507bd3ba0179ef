#version 450
// Multiplies the filtered light by the albedo again, and adds the emitted light. The result still has the noise of the
// albedo and of the coverage, so its variance is estimated for one more filter.
#include "denoise/means.glsl"

INPUT(rgba16f) image2D noisy;
INPUT(rgba32ui) uimage2D emitted;
INPUT(rgba32ui) uimage2D direct;
INPUT(rgba32ui) uimage2D indirect;
OUTPUT(rgba32ui) writeonly uimage2D composed;

// The filters underestimate the variance that they leave in the light by about this factor.
const float LIGHT_NOISE = 2;

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    Signal first = unpack_signal(imageLoad(direct, pixel)), later = unpack_signal(imageLoad(indirect, pixel));
    Signal emission = unpack_signal(imageLoad(emitted, pixel));
    vec4 albedo = load_mean(pixel, SUM_ALBEDO);
    vec3 irradiance = first.color.rgb + later.color.rgb;
    float reflectance = brightness(albedo.rgb), alpha = TRANSPARENT ? imageLoad(noisy, pixel).a : 1;

    float variance = square(brightness(irradiance)) * variance_of_mean(albedo.a, square(reflectance))
        + LIGHT_NOISE * square(reflectance) * (first.variance + later.variance);
    // In a transparent picture, the emitted light has not been filtered yet.
    if (TRANSPARENT) variance += emission.variance + ALPHA_WEIGHT * variance_of_mean(alpha, square(alpha));
    vec3 color = irradiance * (albedo.rgb + MIN_ALBEDO) + emission.color.rgb;
    imageStore(composed, pixel, pack_signal(Signal(vec4(color, alpha), variance)));
}
