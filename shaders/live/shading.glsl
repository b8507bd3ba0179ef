// Shading in the `live` quality. It is deterministic, so it has no noise.
#ifndef SHADING_GLSL
#define SHADING_GLSL

#include "fog/scattering.glsl"
#include "live/coarse.glsl"
#include "live/lighting.glsl"

// A light that would add less than this fraction of the picture's white is left out.
const float NEGLIGIBLE_RADIANCE = 1e-4;
// A light that adds less than this fraction of the indirect light gets no shadow ray.
const float SHADOW_RAY_THRESHOLD = 0.06;
// Reflections are traced in full up to the first roughness, and not at all from the second on.
const float FULLY_TRACED_ROUGHNESS = 0.25;
const float MAX_TRACED_ROUGHNESS = 0.65;
// Hard shadows end at a penumbra that is this many times as wide as where soft shadows begin. Without the overlap, a
// thin wall could fall between the two rays.
const float SHADOW_OVERLAP = 1.5;

// Returns the fraction of the specular lobe that is traced. The rest, which grows with roughness, reflects the ambient
// light.
float traced_specular_weight(Material material) {
    return GLOSSY || GLASS ? 1 - smoothstep(FULLY_TRACED_ROUGHNESS, MAX_TRACED_ROUGHNESS, material.roughness) : 0;
}

bool is_glass_material(Material material) {
    return GLASS && material.glass > 0;
}

// Whether reflections.comp has anything to add for this material.
bool needs_specular_ray(Material material) {
    return is_glass_material(material) || traced_specular_weight(material) > 0;
}

Lobes scale_lobes(Lobes lobes, vec3 throughput) {
    return Lobes(throughput * lobes.specular, throughput * lobes.diffuse, throughput * lobes.transmitted);
}

// Returns the index of the first light in a set, which must not be empty.
uint first_light(LightSet lights) {
    return !LAMPS || lights.x != 0 ? 0 : lights.y != 0 ? 1 + findLSB(lights.y) : 33 + findLSB(lights.z);
}

// Casts a shadow ray, records the result in `lighting`, and returns the transmittance. A light behind glass stays
// unresolved, since a bit cannot hold a tint. Opaque objects whose penumbra is wider than `penumbra` are left to the
// soft shadows.
vec3 trace_shadow(inout Lighting lighting, uint light, LightSample light_sample, vec3 position, float penumbra) {
    vec3 incoming = transmittance(Ray(position, light_sample.direction), light_sample.t_max,
        soft_shadow_distance(light_sample, SHADOW_OVERLAP * penumbra));
    if (incoming == vec3(1)) lighting.lit |= light_bit(light);
    if (incoming == vec3(0)) lighting.shadowed |= light_bit(light);
    return incoming;
}

// Returns what one light adds without its hard shadow. Its soft shadow is included.
vec3 unshadowed_radiance(LightSample light_sample, uint light, Fragment fragment, Lobes lobes, vec3 to_eye,
    Lighting lighting) {
    if (is_box_light(light) && is_catcher(fragment)) return vec3(0);
    // A traced reflection shows glowing voxels themselves, so their lamp adds a highlight only to the rest of the lobe.
    if (is_box_light(light) && !is_glass_material(fragment.material)) {
        lobes.specular *= 1 - traced_specular_weight(fragment.material);
    }
    return reflected_radiance(light_sample, fragment.normal, fragment.material.roughness, lobes, to_eye)
        * soft_shadow_of(lighting, light);
}

// Returns the direct light that needs no shadow ray. Unresolved lights go to `unresolved`, except that one which adds
// no more than `threshold` counts as half lit. On the shadow catcher, where that would be a veil, it counts as lit.
vec3 resolved_light(Fragment fragment, Lobes lobes, vec3 to_eye, Lighting lighting, float threshold,
    out LightSet unresolved) {
    vec3 sum = vec3(0);
    unresolved = LightSet(0);
    for (uint light = 0; light < light_count(); light++) {
        if (has_light(lighting.shadowed, light)) continue;
        vec3 contribution = unshadowed_radiance(sample_light(light, fragment.position), light, fragment, lobes, to_eye,
            lighting);
        if (has_light(lighting.lit, light)) sum += contribution;
        else if (max3(contribution) > threshold) unresolved |= light_bit(light);
        else sum += (is_catcher(fragment) ? 1 : 0.5) * contribution;
    }
    return sum;
}

// Casts a shadow ray to each unresolved light, and adds its light to `sum`. The loop runs over each invocation's own
// set, so invocations with different lights still trace together. Returns the mean tint of the lights that came through
// glass, with an alpha of 1 if any did.
vec4 add_unresolved_light(inout vec3 sum, Fragment fragment, Lobes lobes, vec3 to_eye, inout Lighting lighting,
    float penumbra, LightSet unresolved) {
    const float MIN_TINT_WEIGHT = 1e-20;
    vec4 tint = vec4(0);
    while (unresolved != LightSet(0)) {
        uint light = first_light(unresolved);
        unresolved &= ~light_bit(light);
        LightSample light_sample = sample_light(light, fragment.position);
        vec3 contribution = unshadowed_radiance(light_sample, light, fragment, lobes, to_eye, lighting);
        vec3 incoming = trace_shadow(lighting, light, light_sample, fragment.position, penumbra);
        sum += contribution * incoming;
        if (GLASS && !has_light(lighting.lit | lighting.shadowed, light)) {
            tint += max3(contribution) * vec4(incoming, 1);
        }
        // Without lamps, the sun is the only light.
        if (!LAMPS) break;
        break_early(unresolved == LightSet(0));
    }
    return tint / max(tint.a, MIN_TINT_WEIGHT);
}

// Returns the ambient light that a fragment sends to the eye. What a ray will bring is left out: the fraction
// `traced_weight` of the specular lobe, and the transmitted lobe if `is_refracted`.
vec3 ambient_light(Fragment fragment, Lobes lobes, vec3 direction, vec3 ambient_radiance, float traced_weight,
    bool is_refracted) {
    Material material = fragment.material;
    vec3 light = ambient_radiance * (lobes.diffuse + (is_refracted ? vec3(0) : lobes.transmitted));
    if (!GLOSSY && !GLASS) return light;
    vec3 directional_scale = unoccluded_ambient(reflect(direction, fragment.normal))
        / (unoccluded_ambient(fragment.normal) + AMBIENT_BIAS);
    return light + ambient_radiance * mix(directional_scale, vec3(1), material.roughness) * lobes.specular
        * (1 - traced_weight);
}

// The terms of a fragment's shading that depend on the camera ray.
struct EyeTerms {
    Ray ray;
    float t;
    // The material's lobes, attenuated by the fog in front of it.
    Lobes lobes;
    Path fog;
};

EyeTerms make_view(Fragment fragment, Ray ray) {
    float t = camera_distance(fragment.position);
    Path fog = Path(vec3(0), vec3(1));
    if (!is_catcher(fragment)) {
        apply_fog(fog, ray, fragment.hit_type == ON_SKY ? FAR : t, fragment.hit_type == ON_GROUND, unlit_fog_color());
    }
    return EyeTerms(ray, t,
        scale_lobes(material_lobes(fragment.material, -dot(ray.direction, fragment.normal)), fog.throughput), fog);
}

// Returns the emission, the ambient light and the fog, or the sky. Alpha is coverage.
vec4 indirect_light(Fragment fragment, EyeTerms view, vec3 ambient) {
    if (TRANSPARENT && fragment.hit_type == ON_SKY) return vec4(0);
    Material material = fragment.material;
    vec3 direction = view.ray.direction;
    vec3 ambient_radiance = ambient * (unoccluded_ambient(fragment.normal) + AMBIENT_BIAS);
    vec3 emitted = fragment.hit_type == ON_SKY
        ? sky(direction) + sun_disc(direction) : material.color * material.emission;
    bool is_refracted = is_glass_material(material);
    return vec4(view.fog.light + view.fog.throughput * emitted
        + ambient_light(fragment, view.lobes, direction, ambient_radiance,
            is_refracted ? 0 : traced_specular_weight(material), is_refracted), 1);
}

// Returns the fraction of the radiance along the reflected or refracted ray that reaches the camera.
vec3 specular_weight(Fragment fragment, EyeTerms view) {
    return is_glass_material(fragment.material)
        ? view.lobes.transmitted : view.lobes.specular * traced_specular_weight(fragment.material);
}

// Returns a fragment's radiance, without traced reflections and without the lights that it puts in `unresolved`.
vec4 shade(Fragment fragment, EyeTerms view, Lighting lighting, out LightSet unresolved) {
    vec4 light = indirect_light(fragment, view, lighting.ambient);
    return light + vec4(resolved_light(fragment, view.lobes, -view.ray.direction, lighting,
        SHADOW_RAY_THRESHOLD * max3(light.rgb), unresolved), 0);
}

// Returns what a fragment with the radiance `light` shows. Only the shadow catcher shows something else.
vec4 finish_shading(Fragment fragment, vec4 light) {
    // A shadow that is fainter than this is rounding, and would veil the whole ground.
    const float MIN_SHADOW = 0.004;
    if (!is_catcher(fragment)) return light;
    vec3 open = open_ground_light(fragment.position);
    float shadow = caught_shadow(open - light.rgb, open).a;
    return vec4(0, 0, 0, clamp((shadow - MIN_SHADOW) / (1 - MIN_SHADOW), 0, 1));
}

#endif
