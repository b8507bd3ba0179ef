#version 450
// Casts a fixed number of shadow rays from the fog along each camera ray of the coarse grid, however many lights there
// are. The lights share the rays in proportion to what they scatter.
#define APPROXIMATE
#include "fog/grid.glsl"
#include "light/accumulate.glsl"

// The light that the ray scatters without shadows, and its `fog_thickness`.
OUTPUT(rgba16f) writeonly image2D unshadowed_fog;

const int STEPS = 12;
const int RANKS = int(AMBIENT_PERIOD * AMBIENT_PERIOD);
// Selects the Sobol sequence that shifts the points in each of a picture's samples. The value is arbitrary.
const uint FOG_SEED = 11;
// Keeps a rare light's estimate within the range of a half float.
const float MAX_FRACTION = 1e3;

void main() {
    ivec2 point = interleaved_point(uvec2(AMBIENT_PERIOD));
    if (any(greaterThanEqual(point, coarse_size()))) return;
    Ray ray = camera_ray(sample_point(2 * point));
    float t = ray_length(2 * point);
    // The points of one period are evenly spaced along the ray.
    float rank = bitfieldReverse(bayer_rank(point)) >> 32 - findMSB(RANKS);
    vec2 shift = ACCUMULATE ? sobol(frame.sample_index, FOG_SEED) : vec2(0.5);
    float offset = (rank + shift.x) / RANKS;

    LightChoice choices[STEPS];
    [[unroll]] for (int step = 0; step < STEPS; step++) choices[step] = LightChoice(0, (step + offset) / STEPS);
    vec3 whole = vec3(0);
    for (uint light = 0; light < light_count(); light++) {
        vec3 scattering = unshadowed_scattering(ray, t, light);
        whole += scattering;
        float share = light_importance(scattering) / max(light_importance(whole), MIN_FOG);
        [[unroll]] for (int step = 0; LAMPS && step < STEPS; step++) offer_light(choices[step], light, share);
        break_early(light == light_count() - 1);
    }
    FogShadow sum = FogShadow(vec3(0), vec3(0), fog_thickness(ray, t));
    imageStore(unshadowed_fog, point, sanitise(vec4(whole, sum.thickness)));

    ray_cone = secondary_cone(vec2(point), min(t, frame.far_distance), 0);
    [[dont_unroll]] for (int step = 0; step < STEPS; step++) {
        // Any run of successive points covers the light evenly.
        vec2 disc_point = sample_disc(fract((step * RANKS + rank) * R2_STEPS + shift));
        vec3 unshadowed;
        sum.shadowed += sample_scattering(ray, t, choices[0], light_importance(whole), disc_point, unshadowed);
        sum.unshadowed += unshadowed;
        // The choices move up, since an array with a varying index would not stay in registers.
        [[unroll]] for (int next = 1; next < STEPS; next++) choices[next - 1] = choices[next];
        break_early(step == STEPS - 1);
    }
    vec3 scale = 1 / max(STEPS * whole, MIN_FOG);
    store_fog_shadow(point,
        FogShadow(min(scale * sum.shadowed, MAX_FRACTION), min(scale * sum.unshadowed, MAX_FRACTION), sum.thickness));
    flush_counters();
}
