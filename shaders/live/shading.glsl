// How `live` lights a fragment, with nothing random in it.
#ifndef SHADING_GLSL
#define SHADING_GLSL

#include "live/coarse.glsl"
#include "live/lighting.glsl"

// A light that would show less than this, in the picture's whites, is left out.
const float NEGLIGIBLE = 1e-4;
// A light that adds less than this share to the ambient light gets no shadow ray.
const float FAINT = 0.06;

// The rougher a surface, the more of its reflection is just the light around it.
float sharpness(Material material) {
    return GLOSS || GLASS ? 1 - smoothstep(0.05, 0.65, material.roughness) : 0;
}

bool is_clear(Material material) {
    return GLASS && material.glass > 0;
}

// Whether reflections.comp has anything to add.
bool is_shiny(Material material) {
    return is_clear(material) || sharpness(material) > 0;
}

Lobes dimmed(Lobes shares, vec3 throughput) {
    return Lobes(throughput * shares.mirrored, throughput * shares.scattered, throughput * shares.passed);
}

// The first light of a set that is not empty.
uint first_of(Lights lights) {
    return !LAMPS || lights.x != 0 ? 0 : lights.y != 0 ? 1 + findLSB(lights.y) : 33 + findLSB(lights.z);
}

// Casts a shadow ray, and notes what it finds. A light behind glass stays in doubt, since a bit has no colour.
// What is further than `far` from the point does not count against the sun.
vec3 find_out(inout Lighting lighting, uint light, Incident incident, vec3 position, float far) {
    vec3 arriving = transmittance(Ray(position, incident.way), incident.span, light == 0 ? far : FAR);
    if (arriving == vec3(1)) lighting.lit |= only(light);
    if (arriving == vec3(0)) lighting.dark |= only(light);
    return arriving;
}

// The hard and the soft ray overlap, or a thin wall could pass between them.
float hard_shadow_reach(float t) {
    return 1.5 * soft_shadow_distance(t);
}

// What one light adds if nothing near is in its way.
vec3 unshadowed(Incident incident, uint light, Fragment fragment, Lobes shares, vec3 to_eye, float far_sun) {
    return reflected(incident, fragment.normal, fragment.material.roughness, shares, to_eye) * (light == 0 ? far_sun : 1);
}

// The sun and the lamps, as far as they are known. A light in doubt goes to `doubts`, unless it adds less than `faint`.
vec3 known_light(Fragment fragment, Lobes shares, vec3 to_eye, Lighting lighting, float faint, out Lights doubts) {
    vec3 sum = vec3(0);
    doubts = Lights(0);
    for (uint light = 0; light < light_count(); light++) {
        if (has(lighting.dark, light)) continue;
        vec3 added = unshadowed(from_light(light, fragment.position), light, fragment, shares, to_eye, lighting.far_sun);
        if (has(lighting.lit, light)) sum += added;
        else if (max3(added) > faint) doubts |= only(light);
        else sum += 0.5 * added;
    }
    return sum;
}

// Casts a ray for each of them. Invocations that doubt different lights still trace side by side.
// Returns the mean tint of those that came through glass, with an alpha of 1 if any did.
vec4 add_doubtful_light(inout vec3 sum, Fragment fragment, Lobes shares, vec3 to_eye, inout Lighting lighting, float far, Lights doubts) {
    vec4 tint = vec4(0);
    while (doubts != Lights(0)) {
        uint light = first_of(doubts);
        doubts &= ~only(light);
        Incident incident = from_light(light, fragment.position);
        vec3 added = unshadowed(incident, light, fragment, shares, to_eye, lighting.far_sun);
        vec3 arriving = find_out(lighting, light, incident, fragment.position, far);
        sum += added * arriving;
        if (GLASS && !has(lighting.lit | lighting.dark, light)) tint += max3(added) * vec4(arriving, 1);
        // The sun is the only light.
        if (!LAMPS) break;
        break_early(doubts == Lights(0));
    }
    return tint / max(tint.a, 1e-20);
}

// What a fragment makes of the light `around` it. `followed` is the share of its mirror image that
// a ray will bring, and `passes` tells whether one will go through it.
vec3 ambient_light(Fragment fragment, Lobes shares, vec3 direction, vec3 around, float followed, bool passes) {
    Material material = fragment.material;
    vec3 light = around * (shares.scattered + (passes ? vec3(0) : shares.passed));
    if (!GLOSS && !GLASS) return light;
    vec3 mirrored = open_ambient(reflect(direction, fragment.normal)) / (open_ambient(fragment.normal) + 0.02);
    return light + around * mix(mirrored, vec3(1), material.roughness) * shares.mirrored * (1 - followed);
}

// A fragment as the camera sees it.
struct View {
    Ray ray;
    float t;
    // They are dimmed by the air.
    Lobes shares;
    Path air;
};

View view_of(Fragment fragment, Ray ray) {
    float t = depth_of(fragment.position);
    Path air = Path(vec3(0), vec3(1));
    cross_air(air, ray, fragment.place == ON_SKY ? FAR : t, fragment.place == ON_GROUND);
    return View(ray, t, dimmed(lobes(fragment.material, -dot(ray.direction, fragment.normal)), air.throughput), air);
}

// All that does not come straight from a light, or along a ray of reflections.comp. Alpha is coverage.
vec4 indirect_light(Fragment fragment, View view, vec3 ambient) {
    if (TRANSPARENT && fragment.place == ON_SKY) return vec4(0);
    Material material = fragment.material;
    vec3 direction = view.ray.direction, around = ambient * (open_ambient(fragment.normal) + 0.02);
    vec3 emitted = fragment.place == ON_SKY ? sky(direction) + sun_disc(direction) : material.color * material.emission;
    bool passes = is_clear(material);
    return vec4(view.air.light + view.air.throughput * emitted + ambient_light(fragment, view.shares, direction, around, passes ? 0 : sharpness(material), passes), 1);
}

// The share of the light along a mirrored or refracted ray that reaches the camera.
vec3 specular_share(Fragment fragment, View view) {
    return is_clear(fragment.material) ? view.shares.passed : view.shares.mirrored * sharpness(fragment.material);
}

// All but the reflections and the lights in doubt.
vec4 shade(Fragment fragment, View view, Lighting lighting, out Lights doubts) {
    vec4 light = indirect_light(fragment, view, lighting.ambient);
    return light + vec4(known_light(fragment, view.shares, -view.ray.direction, lighting, FAINT * max3(light.rgb), doubts), 0);
}

#endif
