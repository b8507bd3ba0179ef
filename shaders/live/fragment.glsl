// What a camera ray sees, before any light falls on it.
#ifndef FRAGMENT_GLSL
#define FRAGMENT_GLSL

#include "light/direct.glsl"

const uint ON_SKY = 0;
const uint ON_GROUND = 1;
const uint ON_INSTANCE = 2;
// Far enough to be like no surface, and near enough to be squared.
const float SKY_DISTANCE = 1e15;

struct Fragment {
    // Just outside the surface, where other rays can start.
    vec3 position;
    vec3 normal;
    Material material;
    uint place;
    // The share of the ambient light that the voxels right around it leave.
    float openness;
};

Fragment fragment_of(Ray ray, Hit hit, Surface surface) {
    if (hit.instance == NO_INSTANCE) {
        return Fragment(ray.origin + SKY_DISTANCE * ray.direction, -ray.direction, Material(vec3(0), 0, 0, 1, 0, 1, false), ON_SKY, 1);
    }
    return Fragment(surface.position + surface.lift, surface.normal, surface.material, hit.instance == GROUND ? ON_GROUND : ON_INSTANCE, 1);
}

Fragment fragment_at(Ray ray, Hit hit) {
    Surface surface;
    if (hit.instance != NO_INSTANCE) surface = world_surface(ray, hit);
    return fragment_of(ray, hit, surface);
}

// Evenly spread over any few neighbours (Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences", 2018).
float dither(vec2 point) {
    return fract(dot(point, vec2(0.7548777, 0.5698403)));
}

// The cone of the pixel around `point`. Its width is dithered, so that one level of detail fades into the next.
RayCone camera_cone(vec2 point) {
    return RayCone(0, footprint(mix(0.35, 0.7, dither(point.yx))), dither(point));
}

// The cone of a ray that leaves a point which is seen at the distance `t`.
RayCone secondary_cone(vec2 point, float t, float spread) {
    return RayCone(footprint(0.35 * t), spread, dither(point + 0.5));
}

// Between two lights, as a share of the finished picture's range.
float contrast(vec3 low, vec3 high) {
    low *= frame.grade.gain, high *= frame.grade.gain;
    return max3(sqrt(high / (1 + high)) - sqrt(low / (1 + low)));
}

#endif
