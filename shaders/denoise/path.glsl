// Splits a path's light into the parts that the denoiser filters apart, and collects its guides.
//
// A path stays sharp for as long as it meets only mirrors and clear glass. The guides describe every surface up to
// that point, each by how much it shows, so a reflection has guides of its own.
#ifndef DENOISE_PATH_GLSL
#define DENOISE_PATH_GLSL

#include "denoise/sums.glsl"
#include "light/world.glsl"

// Up to this roughness, a reflection or a refraction keeps a path sharp.
const float MAX_SHARP_ROUGHNESS = 0.2;

struct PathParts {
    // The light of emitters, the sky and the fog that reaches the camera along the sharp part of the path.
    vec3 emitted;
    // The light that the surfaces there reflect straight from the lights. All the rest is indirect.
    vec3 direct;
    vec3 albedo;
    // These two are weighted by the albedo's brightness. The depth is the logarithm of the path's length.
    vec3 normal;
    float depth;
    float travelled;
    bool is_sharp;
};

PathParts parts = PathParts(vec3(0), vec3(0), vec3(0), vec3(0), 0, 0, true);

// Call this at each surface, just before `path` gets the light that the surface reflects from the lights.
void denoise_before_lights(Path path) {
    if (DENOISE && parts.is_sharp) parts.emitted = path.light - parts.direct;
}

// Call this just after. `t` is the distance from the last surface.
void denoise_after_lights(Path path, float t, Surface surface, Lobes lobes) {
    const float MIN_LENGTH = 1e-6;
    if (!DENOISE || !parts.is_sharp) return;
    parts.is_sharp = (GLOSSY || GLASS) && surface.material.roughness <= MAX_SHARP_ROUGHNESS;
    vec3 albedo = path.throughput * (lobes.diffuse + (parts.is_sharp ? vec3(0) : lobes.specular + lobes.transmitted));
    float weight = brightness(albedo);
    // A mirror's highlight is the image of a light, so it counts as emitted.
    if (weight > 0) parts.direct = path.light - parts.emitted;
    else parts.emitted = path.light - parts.direct;
    parts.travelled += t;
    parts.albedo += albedo;
    parts.normal += weight * surface.normal;
    parts.depth += weight * log(max(parts.travelled, MIN_LENGTH));
}

// Call this when the path goes on along a diffuse lobe.
void denoise_diffuse_bounce() {
    parts.is_sharp = false;
}

#endif
