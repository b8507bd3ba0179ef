// Fragments: the surface that a camera ray hits, before it is lit.
#ifndef FRAGMENT_GLSL
#define FRAGMENT_GLSL

#include "light/catcher.glsl"

// The values of a fragment's `hit_type`.
const uint ON_SKY = 0;
const uint ON_GROUND = 1;
const uint ON_INSTANCE = 2;
const uint ON_CATCHER = 3;
// The distance at which the sky's fragments lie. It is beyond any surface, yet its square does not overflow.
const float SKY_DISTANCE = 1e15;
// The steps of the R2 sequence, which are 1 / p and 1 / p^2 for the plastic number p.
const vec2 R2_STEPS = vec2(0.7548777, 0.5698403);
// The range of a camera ray's cone width for the level of detail, in pixels.
const float MIN_CONE_PIXELS = 0.35;
const float MAX_CONE_PIXELS = 0.7;

struct Fragment {
    // In world space, just outside the surface, so that secondary rays can start here.
    vec3 position;
    vec3 normal;
    Material material;
    uint hit_type;
    // The fraction of the ambient light that the adjacent voxels let through.
    float corner_ao;
};

Fragment make_fragment(Ray ray, Hit hit, Surface surface) {
    if (hit.instance == NO_INSTANCE) {
        return Fragment(ray.origin + SKY_DISTANCE * ray.direction, -ray.direction,
            Material(vec3(0), 0, 0, 1, 0, 1, false), ON_SKY, 1);
    }
    return Fragment(surface.position + surface.ray_offset, surface.normal, surface.material,
        hit.instance == GROUND ? ON_GROUND : ON_INSTANCE, 1);
}

Fragment fragment_at(Ray ray, Hit hit) {
    Surface surface;
    if (hit.instance != NO_INSTANCE) surface = world_surface(ray, hit);
    return make_fragment(ray, hit, surface);
}

// Turns a fragment of the ground that the camera sees into the shadow catcher, if the ground is one.
Fragment seen_by_camera(Fragment fragment) {
    if (catches_shadows() && fragment.hit_type == ON_GROUND) {
        fragment.material = CATCHER_MATERIAL;
        fragment.hit_type = ON_CATCHER;
    }
    return fragment;
}

bool is_catcher(Fragment fragment) {
    return SHADOW_CATCHER && fragment.hit_type == ON_CATCHER;
}

// Returns a number from 0 to 1 that is evenly spread over any few neighbouring pixels (Roberts, "The Unreasonable
// Effectiveness of Quasirandom Sequences", 2018).
float dither(vec2 point) {
    return fract(dot(point, R2_STEPS));
}

// Returns the cone of the camera ray through `point`. Its width is dithered, so that one level of detail fades into the
// next.
RayCone camera_cone(vec2 point) {
    return RayCone(0, pixel_footprint(mix(MIN_CONE_PIXELS, MAX_CONE_PIXELS, dither(point.yx))), dither(point));
}

// Returns the cone of a ray that leaves a surface at the distance `t` from the camera.
RayCone secondary_cone(vec2 point, float t, float spread) {
    return RayCone(pixel_footprint(MIN_CONE_PIXELS * t), spread, dither(point + 0.5));
}

// Returns the contrast between two radiances as a fraction of the displayed range, after a rough tone curve and gamma.
float contrast(vec3 low, vec3 high) {
    low *= frame.grade.gain, high *= frame.grade.gain;
    return max3(sqrt(high / (1 + high)) - sqrt(low / (1 + low)));
}

#endif
