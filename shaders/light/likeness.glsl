// Whether another pixel's ambient light can stand for this surface's.
#include "ray.glsl"

// `other` is a texel of the guide, at `point`. Parallel faces of a staircase count almost as one, and
// other faces a little, so that no pixel is left with too few rays.
float likeness(vec3 position, vec3 normal, float t, vec4 other, vec2 point) {
    Ray ray = camera_ray(point);
    vec3 apart = (ray.origin + min(other.w, 1e15) * ray.direction - position) / footprint(max(t, 1e-9));
    float off_plane = dot(apart, normal), agreement = dot(normal, other.xyz);
    return (agreement > 0.9 ? 1 : 0.06) * exp(-off_plane * off_plane / 40);
}
