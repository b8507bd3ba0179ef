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
        Hit hit = nearest_hit(ray, AT_ORIGIN, t_max - distance(ray.origin, start));
        if (hit.instance == NO_INSTANCE) return clear;
        Material material = surface_at(ray, hit).material;
        if (material.glass == 0) return distance(ray.origin, start) + hit.t < t_solid ? vec3(0) : clear;
        if (hit.t > 0 || material.is_medium) clear *= lobes(material, 1).passed;
        ray.origin += hit.t * ray.direction;
        cross_glass(ray, hit, 1);
    }
    return vec3(0);
}

// A light as a point sees it.
struct Incident {
    vec3 way;
    float span;
    // On a surface that faces it.
    vec3 light;
    // The tangent of its angular radius.
    float radius;
};

Incident from_sun() {
    bool is_up = frame.world.to_sun.y > -frame.world.sun_radius || !has_ground();
    return Incident(frame.world.to_sun, FAR, is_up ? frame.world.sunlight : vec3(0), frame.world.sun_radius);
}

Incident from_lamp(uint index, vec3 point) {
    Light lamp = frame.lights[index];
    float span = max(distance(lamp.position, point), 1e-6);
    return Incident((lamp.position - point) / span, span, lamp.power / (span * span + lamp.radius * lamp.radius), min(lamp.radius / span, 1));
}

// The sun is light 0, and the lamps follow it.
Incident from_light(uint index, vec3 point) {
    return !LAMPS || index == 0 ? from_sun() : from_lamp(index - 1, point);
}

uint light_count() {
    return LAMPS ? 1 + frame.world.light_count : 1;
}

// What the eye gets of a light that nothing blocks.
vec3 reflected(Incident incident, vec3 normal, float roughness, Lobes shares, vec3 to_eye) {
    float facing = dot(normal, incident.way);
    vec3 answer = shares.scattered * facing;
    if (GLOSS || GLASS) {
        answer += shares.mirrored * highlight(normal, to_eye, incident.way, max(roughness * roughness, 0.5 * incident.radius + 0.004));
    }
    bool is_underground = incident.span == FAR && incident.way.y <= 0 && has_ground();
    return facing > 0 && !is_underground ? incident.light * answer : vec3(0);
}

// The light of the sun and of all lamps. `spot` is a point on each one's disc.
vec3 direct(Surface surface, Lobes shares, vec3 to_eye, bool casts_shadows, vec2 spot) {
    vec3 sum = vec3(0), origin = surface.position + surface.lift;
    for (uint index = 0; index < light_count(); index++) {
        Incident incident = from_light(index, origin);
        if (casts_shadows) incident.way = normalize(basis_around(incident.way) * vec3(incident.radius * spot, 1));
        vec3 light = reflected(incident, surface.normal, surface.material.roughness, shares, to_eye);
        if (max3(light) > 1e-4) sum += light * (casts_shadows ? transmittance(Ray(origin, incident.way), incident.span, FAR) : vec3(1));
    }
    return sum;
}

// Bends a ray into glass at a `facet` of its surface, and out again. One that starts inside is not bent on the way in.
Ray refracted(Ray ray, Hit hit, vec3 position, vec3 normal, vec3 facet, float ior) {
    vec3 inwards = refract(ray.direction, facet, 1 / ior);
    if (hit.t > 0) ray = Ray(position, dot(inwards, normal) < 0 ? inwards : ray.direction);
    cross_glass(ray, hit, ior);
    return ray;
}

#endif
