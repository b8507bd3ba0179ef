// How a path of `film` continues at a surface, and how likely each direction is.
#ifndef SCATTER_GLSL
#define SCATTER_GLSL

#include "light/direct.glsl"

// A perfect mirror is sampled with this GGX alpha.
const float MIN_ALPHA = 1e-4;
// Below this alpha a reflection counts as perfect: no sample of a light could hit so narrow a lobe.
const float MIRROR_ALPHA = 0.004;
// The most that `min_roughness` is raised to.
const float MAX_REGULARISED_ROUGHNESS = 0.6;

// The lobe along which a path continues.
const uint DIFFUSE_LOBE = 0;
const uint GLOSSY_LOBE = 1;
const uint MIRROR_LOBE = 2;
const uint TRANSMITTED_LOBE = 3;

// What a surface reflects to the eye from one direction, and the density with which `scatter` takes that direction.
// Both are times pi, and leave out a perfect mirror.
struct Response {
    vec3 reflectance;
    float density;
};

// Reflections are at least this rough. A path raises it as it spreads, so that the samples of the light tree can find
// what a mirror throws onto a wall (path regularisation: Kaplanyan and Dachsbacher, 2013).
float min_roughness = 0;

float reflection_alpha(Material material) {
    float roughness = EMISSIVE ? max(material.roughness, min_roughness) : material.roughness;
    return roughness * roughness;
}

vec3 lobe_weights(Lobes lobes) {
    return vec3(max3(lobes.diffuse), max3(lobes.specular), max3(lobes.transmitted));
}

Response evaluate_bsdf(Surface surface, Lobes lobes, vec3 to_eye, vec3 direction) {
    float cosine = dot(surface.normal, direction), alpha = reflection_alpha(surface.material);
    if (cosine <= 0) return Response(vec3(0), 0);
    if (!GLOSSY && !GLASS) return Response(lobes.diffuse * cosine, cosine);
    // The second term is for the rays that `scatter` mirrors back out of the surface.
    float specular = alpha < MIRROR_ALPHA ? 0 : ggx_specular(surface.normal, to_eye, direction, alpha)
        + (dot(surface.normal, to_eye) > cosine
            ? ggx_specular(surface.normal, to_eye, reflect(direction, surface.normal), alpha) : 0);
    vec3 weights = lobe_weights(lobes);
    return Response(lobes.diffuse * cosine + lobes.specular * specular,
        dot(weights.xy, vec2(cosine, specular)) / (weights.x + weights.y + weights.z));
}

// Samples GGX's distribution of visible normals, with spherical caps (Dupuy and Benyoub, 2023).
vec3 sample_ggx_normal(vec3 normal, vec3 to_eye, float alpha, vec2 random) {
    mat3 basis = orthonormal_basis(normal);
    vec3 stretched = normalize(to_eye * basis * vec3(alpha, alpha, 1));
    float height = mix(1, -stretched.z, random.x), ring_radius = sqrt(max(1 - height * height, 0));
    vec3 halfway = vec3(ring_radius * cos(2 * PI * random.y), ring_radius * sin(2 * PI * random.y), height) + stretched;
    return basis * normalize(halfway * vec3(alpha, alpha, 1));
}

// Chooses a lobe in proportion to its weight, continues the path along it, and returns it.
uint scatter(inout Ray ray, inout Path path, Hit hit, Surface surface, Lobes lobes, float choice, vec2 random) {
    vec3 weights = lobe_weights(lobes);
    float total = weights.x + weights.y + weights.z;
    choice *= total;
    if (!GLOSSY && !GLASS || choice < weights.x) {
        path.throughput *= lobes.diffuse * total / weights.x;
        ray = Ray(surface.position + surface.ray_offset, sample_cosine_hemisphere(surface.normal, random));
        min_roughness = MAX_REGULARISED_ROUGHNESS;
        return DIFFUSE_LOBE;
    }
    bool is_reflected = !GLASS || choice < weights.x + weights.y;
    float roughness = surface.material.roughness;
    float alpha = is_reflected ? reflection_alpha(surface.material) : roughness * roughness;
    vec3 facet = sample_ggx_normal(surface.normal, -ray.direction, max(alpha, MIN_ALPHA), random);
    if (is_reflected) {
        path.throughput *= lobes.specular * total / weights.y;
        // A ray that would go below the surface is mirrored back out, so that rough metal loses no energy.
        vec3 reflection = reflect(ray.direction, facet);
        ray = Ray(surface.position + surface.ray_offset,
            reflection - 2 * min(dot(reflection, surface.normal), 0) * surface.normal);
        min_roughness = max(min_roughness, min(roughness, MAX_REGULARISED_ROUGHNESS));
        return alpha < MIRROR_ALPHA ? MIRROR_LOBE : GLOSSY_LOBE;
    }
    path.throughput *= lobes.transmitted * total / weights.z;
    ray = Ray(hit.t > 0 ? surface.position : ray.origin,
        refract_in(ray.direction, hit, surface.normal, facet, surface.material.ior));
    refract_through(ray, hit, surface.material.ior);
    return TRANSMITTED_LOBE;
}

#endif
