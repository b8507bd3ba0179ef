// How a surface answers the sun and the point lights.
#ifndef DIRECT_GLSL
#define DIRECT_GLSL

#include "light/random.glsl"
#include "light/world.glsl"

// A shadow ray gives up after this many panes of glass.
const int MAX_PANES = 6;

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

// The share of a light that arrives. Glass tints it without bending it. Nothing else counts past `t_solid`.
vec3 transmittance(Ray ray, float t_max, float t_solid) {
    if (!GLASS) return vec3(!any_hit(ray, min(t_max, t_solid)));
    vec3 clear = vec3(1), start = ray.origin;
    for (int pane = 0; pane < MAX_PANES; pane++) {
        Hit hit = nearest_hit(ray, 0, t_max - distance(ray.origin, start));
        if (hit.instance == NO_INSTANCE) return clear;
        Material material = surface_at(ray, hit).material;
        if (material.glass == 0) return distance(ray.origin, start) + hit.t < t_solid ? vec3(0) : clear;
        if (hit.t > 0 || material.is_medium) clear *= lobes(material, 1).passed;
        ray.origin += hit.t * ray.direction;
        cross_glass(ray, hit, 1);
    }
    return vec3(0);
}

struct Shadows {
    bool are_cast;
    // A point on each light's disc. Its centre gives hard shadows.
    vec2 spot;
    // From this distance on, the caller knows the share of the sun that gets through.
    float far;
    float far_sun;
};

vec3 direct(Surface surface, Lobes shares, vec3 to_eye, Shadows shadows) {
    vec3 sum = vec3(0), origin = surface.position + surface.lift;
    for (uint index = 0; index <= frame.world.light_count; index++) {
        vec3 way = frame.world.to_sun, light = frame.world.sunlight * shadows.far_sun;
        float radius = frame.world.sun_radius, span = FAR;
        if (index > 0) {
            Light point = frame.lights[index - 1];
            span = max(distance(point.position, origin), 1e-6);
            way = (point.position - origin) / span;
            light = point.power / (span * span + point.radius * point.radius);
            radius = min(point.radius / span, 1);
        }
        way = normalize(basis_around(way) * vec3(radius * shadows.spot, 1));
        float facing = dot(surface.normal, way);
        vec3 answer = shares.scattered * facing;
        if (GLOSS || GLASS) {
            float alpha = max(surface.material.roughness * surface.material.roughness, 0.5 * radius + 0.004);
            answer += shares.mirrored * highlight(surface.normal, to_eye, way, alpha);
        }
        bool is_up = index > 0 || way.y > 0 || !has_ground();
        if (facing > 0 && is_up && max3(light * answer) > 1e-4) {
            sum += light * answer * (shadows.are_cast ? transmittance(Ray(origin, way), span, index > 0 ? FAR : shadows.far) : vec3(1));
        }
    }
    return sum;
}

// For a point seen at `t`: what is further from it than this casts a penumbra of several pixels.
float soft_shadow_distance(float t) {
    return 2.5 * footprint(t) / max(frame.world.sun_radius, 1e-9);
}

// Bends a ray into glass and out again. One that starts inside is not bent on the way in.
Ray refracted(Ray ray, Hit hit, Surface surface, vec3 normal) {
    vec3 inwards = refract(ray.direction, normal, 1 / surface.material.ior);
    if (hit.t > 0) ray = Ray(surface.position, dot(inwards, surface.normal) < 0 ? inwards : ray.direction);
    cross_glass(ray, hit, surface.material.ior);
    return ray;
}

#endif
