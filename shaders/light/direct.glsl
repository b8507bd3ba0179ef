// How a surface answers the sun and the point lights.
#ifndef DIRECT_GLSL
#define DIRECT_GLSL

#include "light/random.glsl"
#include "light/world.glsl"

// A shadow ray gives up after this many panes of glass.
const int MAX_PANES = 6;

// The share of a light that arrives. Glass tints it without bending it. Nothing else counts past `t_solid`.
vec3 transmittance(Ray ray, float t_max, float t_solid) {
    if (!GLASS) return vec3(!any_hit(ray, min(t_max, t_solid)));
    vec3 clear = vec3(1);
    float t = 0;
    for (int pane = 0; pane < MAX_PANES; pane++) {
        Hit hit = nearest_hit(ray, Start(t, 1), t_max);
        if (hit.instance == NO_INSTANCE) return clear;
        vec3 tint = cross_pane(ray, hit, t);
        if (tint == vec3(0)) return hit.t < t_solid ? vec3(0) : clear;
        clear *= tint;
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

// The direction of a ray that enters glass, bent at a `facet` of the surface. One that starts inside is not bent.
vec3 entering(vec3 direction, Hit hit, vec3 normal, vec3 facet, float ior) {
    vec3 inwards = refract(direction, facet, 1 / ior);
    return hit.t > 0 && dot(inwards, normal) < 0 ? inwards : direction;
}

#endif
