// The sun's soft shadows, of what is far enough away to cast a wide penumbra.
#include "live/coarse.glsl"
#include "live/gbuffer.glsl"

// For each point of the coarse grid that is in a penumbra. The others cast only the first.
const uint PENUMBRA_RAYS = 4;
// The share of the sun at a point that faces away from it, and has cast no ray.
const float NO_RAY = -1;

bool faces_sun(Geometry own, float t) {
    Incident sun = from_sun();
    return !is_sky(t) && sun.light != vec3(0) && dot(own.normal, sun.way) > 0;
}

// Whether the `nth` ray of a point, which is seen at `t`, gets to the sun's disc.
bool sees_sun(ivec2 point, vec3 position, float t, uint nth) {
    Incident sun = from_sun();
    vec2 spot = on_disc(interleaved(point, SUN_PERIOD, frame.sample_index * PENUMBRA_RAYS + nth, 11));
    vec3 way = normalize(basis_around(sun.way) * vec3(sun.radius * spot, 1));
    ray_cone = secondary_cone(vec2(point), t, sun.radius);
    return transmittance(Ray(position + soft_shadow_distance(t) * way, way), FAR, FAR) != vec3(0);
}
