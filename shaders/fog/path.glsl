// Shafts in `film`.
#ifndef FOG_PATH_GLSL
#define FOG_PATH_GLSL

#include "fog/glow.glsl"

// Estimates the light that the fog scatters into a ray up to `t`. It casts a shadow ray from one point of the fog to
// the sun or a lamp, and from another to a glowing surface. `seed` selects the Sobol sequences.
vec3 sample_shafts(Ray ray, float t, uint seed) {
    vec2 random = sobol(frame.sample_index, hash(seed)), light_point = sobol(frame.sample_index, hash(hash(seed)));
    LightChoice choice = LightChoice(0, random.x);
    float total = 0;
    for (uint light = 0; light < light_count(); light++) {
        float importance = light_importance(unshadowed_scattering(ray, t, light));
        total += importance;
        offer_light(choice, light, importance / max(total, MIN_FOG));
    }
    vec3 unshadowed;
    vec3 sum =
        sample_scattering(ray, t, LightChoice(choice.light, random.y), total, sample_disc(light_point), unshadowed);
    if (EMISSIVE && frame.emitter_count > 0) sum += sample_glow_scattering(ray, t, random, light_point);
    return shaft_tint() * sum;
}

#endif
