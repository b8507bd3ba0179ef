// Rough reflections in `live`. The mirror reflection is traced, and then blurred on the coarse grid, in the shape that
// GGX's lobe has in the picture.
#ifndef ROUGH_GLSL
#define ROUGH_GLSL

#include "live/shading.glsl"

// The blurred reflection takes over from the sharp one over this range of the lobe's radius, in pixels.
const float BLUR_START = 0.4, BLUR_END = 1.6;
// The least radius marks a rough surface at contact, and the largest keeps within a half float.
const float MIN_LOBE_RADIUS = 1e-3, MAX_LOBE_RADIUS = 1e4;

bool is_rough_gloss(Material material) {
    return ROUGH_GLOSS && material.roughness > 0 && !is_glass_material(material);
}

// Returns the radius in pixels that holds half of the lobe, along its longer axis. `t` is the distance from the camera
// to the surface, and `reflected_t` that from there to what it reflects.
float lobe_radius(Material material, float t, float reflected_t) {
    // A facet turns a ray by twice its own slope, and half of the slopes are below alpha.
    float angle = 2 * material.roughness * material.roughness;
    return clamp(angle * (reflected_t / (t + reflected_t)) / pixel_footprint(1), MIN_LOBE_RADIUS, MAX_LOBE_RADIUS);
}

// Returns the weight of the blurred reflection against the sharp one.
float blur_weight(float radius) {
    return smoothstep(BLUR_START, BLUR_END, radius);
}

#endif
