#version 450
// The denoiser's first pass. It turns the sums of the samples into the guides and three signals.
#include "denoise/means.glsl"

OUTPUT(rgba32ui) writeonly uimage2D guides;
OUTPUT(rgba32ui) writeonly uimage2D emitted;
OUTPUT(rgba32ui) writeonly uimage2D direct;
OUTPUT(rgba32ui) writeonly uimage2D indirect;

// A pixel with less albedo than this shows no surface.
const float MIN_SURFACE_ALBEDO = 1e-6;

// Divides reflected light by the albedo, so that filtering it leaves the surface's colours sharp.
Signal demodulate(vec4 light, vec3 albedo) {
    float reflectance = brightness(albedo), irradiance = brightness(light.rgb) / reflectance;
    return Signal(vec4(light.rgb / albedo, 0), variance_of_mean(light.a / reflectance, square(irradiance)));
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec4 albedo_mean = load_mean(pixel, SUM_ALBEDO), emission = load_mean(pixel, SUM_EMITTED);
    vec3 albedo = albedo_mean.rgb + MIN_ALBEDO;
    Signal first = demodulate(load_mean(pixel, SUM_DIRECT), albedo);
    Signal later = demodulate(load_mean(pixel, SUM_INDIRECT), albedo);
    float emitted_variance = variance_of_mean(emission.a, square(brightness(emission.rgb)));
    imageStore(direct, pixel, pack_signal(first));
    imageStore(indirect, pixel, pack_signal(later));
    imageStore(emitted, pixel, pack_signal(Signal(vec4(emission.rgb, 0), emitted_variance)));

    float reflectance = brightness(albedo_mean.rgb), irradiance = brightness(first.color.rgb + later.color.rgb);
    float variance = emitted_variance + square(reflectance) * (first.variance + later.variance)
        + square(irradiance) * variance_of_mean(albedo_mean.a, square(reflectance));
    vec4 geometry = load_mean(pixel, SUM_GEOMETRY) / max(reflectance, MIN_SURFACE_ALBEDO);
    imageStore(guides, pixel,
        pack_guides(Guides(geometry.xyz, geometry.w, albedo, sqrt(variance), reflectance > MIN_SURFACE_ALBEDO)));
}
