// How a material shares out the light that falls on it.
#ifndef LOBES_GLSL
#define LOBES_GLSL

#include "ray.glsl"

// The share of light that is mirrored, in its colour, and the share that is scattered.
struct Lobes {
    vec3 mirrored;
    vec3 scattered;
    vec3 passed;
};

// The shares never add up to more than 1. A fully rough surface has no sheen.
Lobes lobes(Material material, float cosine) {
    if (!GLOSS && !GLASS) return Lobes(vec3(0), material.color, vec3(0));
    float grazing = pow(1 - clamp(cosine, 0, 0.9999), 5), smoothness = 1 - material.roughness;
    float head_on = (material.ior - 1) / (material.ior + 1);
    float sheen = mix(head_on * head_on, smoothness, grazing) * min(4 * smoothness, 1) * min(20 * head_on, 1);
    float entering = (1 - material.metal) * (1 - sheen);
    vec3 mirrored = mix(vec3(sheen), mix(material.color, vec3(1), grazing * smoothness), material.metal);
    vec3 stain = material.is_medium ? vec3(1) : material.color;
    return Lobes(mirrored, material.color * entering * (1 - material.glass), stain * entering * material.glass);
}

// GGX's visible normals as a distribution of reflections, scaled so that a diffuse surface has its cosine.
float highlight(vec3 normal, vec3 to_eye, vec3 to_light, float alpha) {
    float alpha2 = alpha * alpha, facing = max(dot(normal, to_eye), 1e-3);
    float halfway = dot(normal, normalize(to_eye + to_light)), spread = halfway * halfway * (alpha2 - 1) + 1;
    return alpha2 / (spread * spread * 2 * (facing + sqrt(alpha2 + (1 - alpha2) * facing * facing)));
}

// What a straight ray keeps of its light. It is black for all but glass. Unless the ray `enters` here, it has
// started inside, and was tinted on its way in.
vec3 pane_tint(Material material, bool enters) {
    return enters || material.is_medium ? lobes(material, 1).passed : vec3(material.glass > 0);
}

#endif
