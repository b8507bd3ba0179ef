// The sun's soft shadows, which come from occluders that are far enough away to cast a wide penumbra. Nearer occluders
// cast hard shadows: see live/shading.glsl.
#include "live/coarse.glsl"
#include "live/gbuffer.glsl"

// The number of rays for a point of the coarse grid that is in a penumbra. Other points cast only the first.
const uint PENUMBRA_RAYS = 4;
// Stored in place of the sun's visibility at a point that faces away from the sun, and so has cast no ray.
const float NO_RAY = -1;
// Selects the Sobol sequence of these rays. The value is arbitrary.
const uint SUN_SEED = 11;

bool faces_sun(Geometry surface, float t) {
    LightSample sun = sample_sun();
    return !is_sky(t) && sun.irradiance != vec3(0) && dot(surface.normal, sun.direction) > 0;
}

// Returns whether one of a point's rays reaches the sun's disc. `t` is the point's distance from the camera.
bool sees_sun(ivec2 point, vec3 position, float t, uint ray_index) {
    LightSample sun = sample_sun();
    vec2 disc_point = sample_disc(
        interleaved_sample(point, SUN_PERIOD, frame.sample_index * PENUMBRA_RAYS + ray_index, SUN_SEED));
    vec3 direction = normalize(orthonormal_basis(sun.direction) * vec3(sun.radius * disc_point, 1));
    ray_cone = secondary_cone(vec2(point), t, sun.radius);
    return transmittance(Ray(position + soft_shadow_distance(t) * direction, direction), FAR, FAR) != vec3(0);
}
