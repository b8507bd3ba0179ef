// The material model (BSDF): a diffuse lobe, a GGX specular lobe, and transmission through glass.
#ifndef BSDF_GLSL
#define BSDF_GLSL

#include "ray.glsl"

// The fraction of the incoming light that goes to each lobe, for each colour channel.
struct Lobes {
    vec3 specular;
    vec3 diffuse;
    vec3 transmitted;
};

// Splits light into lobes for a view at `cosine` to the normal, with Schlick's approximation of the Fresnel term. The
// fractions never add up to more than 1.
Lobes material_lobes(Material material, float cosine) {
    // Keeps the base of `pow` above zero.
    const float MAX_COSINE = 0.9999;
    const float SCHLICK_EXPONENT = 5;
    // The slopes with which a dielectric's reflection fades out as it becomes fully rough, and as its ior nears 1.
    const float SMOOTHNESS_FADE = 4;
    const float IOR_FADE = 20;
    if (!GLOSSY && !GLASS) return Lobes(vec3(0), material.color, vec3(0));
    float schlick = pow(1 - clamp(cosine, 0, MAX_COSINE), SCHLICK_EXPONENT), smoothness = 1 - material.roughness;
    float sqrt_f0 = (material.ior - 1) / (material.ior + 1);
    float fresnel = mix(sqrt_f0 * sqrt_f0, smoothness, schlick) * min(SMOOTHNESS_FADE * smoothness, 1)
        * min(IOR_FADE * sqrt_f0, 1);
    float refracted = (1 - material.metal) * (1 - fresnel);
    vec3 specular = mix(vec3(fresnel), mix(material.color, vec3(1), schlick * smoothness), material.metal);
    vec3 tint = material.is_medium ? vec3(1) : material.color;
    return Lobes(specular, material.color * refracted * (1 - material.glass), tint * refracted * material.glass);
}

// The density of reflections off GGX's visible normals, times pi. On that scale, a diffuse surface's density is its
// cosine.
float ggx_specular(vec3 normal, vec3 to_eye, vec3 to_light, float alpha) {
    const float MIN_COSINE = 1e-3;
    float alpha2 = alpha * alpha, n_dot_v = max(dot(normal, to_eye), MIN_COSINE);
    float n_dot_h = dot(normal, normalize(to_eye + to_light)), denominator = n_dot_h * n_dot_h * (alpha2 - 1) + 1;
    return alpha2 / (denominator * denominator * 2 * (n_dot_v + sqrt(alpha2 + (1 - alpha2) * n_dot_v * n_dot_v)));
}

// Returns the transmittance for a shadow ray, which is black for all but glass. If `enters` is false, the ray started
// inside the glass, and was already tinted on its way in.
vec3 shadow_tint(Material material, bool enters) {
    return enters || material.is_medium ? material_lobes(material, 1).transmitted : vec3(material.glass > 0);
}

#endif
