// Soft shadows, which come from occluders that are far enough away to cast a wide penumbra. Nearer occluders cast hard
// shadows: see live/shading.glsl.
#ifndef SOFT_SHADOW_GLSL
#define SOFT_SHADOW_GLSL

#include "live/coarse.glsl"
#include "live/gbuffer.glsl"

// The number of rays for a point of the coarse grid that is in a penumbra. Other points cast only the first.
const uint PENUMBRA_RAYS = 4;
// Stored in place of a light's visibility at a point that has cast no ray to it.
const float NO_RAY = -1;
// Selects the Sobol sequence of these rays. The value is arbitrary.
const uint DISC_SEED = 11;
// Together, these neighbours of a point have rays to all sides of a light's disc.
const ivec2 PENUMBRA_NEIGHBOURS[] = {{-2, -1}, {1, -2}, {2, 1}, {-1, 2}, {-1, -1}, {1, 1}, {0, -3}, {0, 3}};
// The weights of the three taps at each end of a box filter. Taps that are one period apart add up to 1.
const float INNER_WEIGHT = 0.875, EDGE_WEIGHT = 0.5, OUTER_WEIGHT = 0.125;

bool faces_sun(Geometry surface, float t) {
    LightSample sun = sample_sun();
    return !is_sky(t) && sun.irradiance != vec3(0) && dot(surface.normal, sun.direction) > 0;
}

// Returns whether one of a point's rays reaches a light's disc. `t` is the point's distance from the camera.
bool sees_disc(LightSample light_sample, ivec2 point, vec3 position, float t, uint ray_index) {
    vec2 disc_point = sample_disc(
        interleaved_sample(point, DISC_PERIOD, frame.sample_index * PENUMBRA_RAYS + ray_index, DISC_SEED));
    vec3 direction = towards_disc(light_sample, disc_point);
    float start = soft_shadow_distance(light_sample, soft_penumbra(t));
    ray_cone = secondary_cone(vec2(point), t, light_sample.radius);
    return transmittance(Ray(position + start * direction, direction), light_sample.t_max - start, FAR) != vec3(0);
}

// A box filter of exactly one period, so that all of its samples count equally. Its ends are smoothed, since hard ends
// leave streaks.
float box_weight(int offset, uint period) {
    int inside = int(period / 2) - abs(offset);
    return inside > 1 ? 1 : inside == 1 ? INNER_WEIGHT : inside == 0 ? EDGE_WEIGHT : inside == -1 ? OUTER_WEIGHT : 0;
}

// Returns a blur's tap. Past the picture's border, that is the point one period further in, which has the same sample.
ivec2 blur_tap(ivec2 point, int offset, ivec2 stride) {
    ivec2 tap = point + offset * stride, last = pass.end - 1;
    return clamp(tap + int(AMBIENT_PERIOD) * stride * sign(clamp(tap, ivec2(0), last) - tap), ivec2(0), last);
}

#endif
