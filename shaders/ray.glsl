// Rays, hits, materials and surfaces: the types that the passes and the kinds of geometry share.
//
// A ray's parameter `t` is also called its time. It is a distance in world space wherever the direction is normalised.
#ifndef RAY_GLSL
#define RAY_GLSL

#include "interface.glsl"

const float PI = 3.14159265;
// Stands for an infinite distance.
const float FAR = 1e30;
// Replaces a zero component of a direction, so that its reciprocal stays finite.
const float MIN_DIRECTION = 1e-20;
const uint NO_INSTANCE = ~0u;
// The BVH's nodes are numbered from 1, as in a heap.
const uint BVH_ROOT = 1;

struct Ray {
    vec3 origin;
    vec3 direction;
};

// Where a ray's traversal begins. The ray must hit nothing before `t`, and nothing outside the subtree of the BVH's
// `node`.
struct RayStart {
    float t;
    uint node;
};

const RayStart AT_ORIGIN = RayStart(0, BVH_ROOT);

// A bundle of all rays from `origin` whose direction is within `direction +- half_extents[0] +- half_extents[1]`.
struct Beam {
    vec3 origin;
    vec3 direction;
    mat2x3 half_extents;
};

// The least data from which the surface can be rebuilt. It is kept small because it is live through the whole
// traversal.
struct Hit {
    float t;
    uint instance;
    ivec3 cell;
    // Locates the hit's colour and material. Each kind of geometry gives it a meaning of its own.
    uvec2 leaf;
};

// The index of refraction is stored as a fraction of this range, from 1 up.
const float IOR_RANGE = 3;

struct Material {
    vec3 color;
    float emission;
    float metal;
    float roughness;
    float glass;
    float ior;
    // Whether the colour fills a volume rather than coating a surface. `glass` is then the fraction of light that gets
    // through the volume, untinted.
    bool is_medium;
};

// A point to be shaded, in world space.
struct Surface {
    vec3 position;
    vec3 normal;
    // `position + ray_offset` is sure to lie outside the surface, so secondary rays start there.
    vec3 ray_offset;
    // The size of the surface's finest detail, such as a voxel.
    float feature_size;
    // The stored sRGB colour, before any tint.
    vec3 albedo;
    Material material;
};

// With `LOD`, a ray stands for a cone, and stops at voxel nodes that are narrower than the cone.
struct RayCone {
    // The cone's width at `t` is `width + t * spread`.
    float width;
    float spread;
    // From 0 to 1. The ray stops once the coverage of the nodes that it has crossed adds up to this.
    float threshold;
};

// The cone of the rays that this invocation casts next.
RayCone ray_cone = RayCone(0, 0, 0.5);

// This invocation's counters. They compile to nothing where they are not read.
uint rays_cast = 0;
uint steps_taken = 0;

void flush_counters() {
    if (COUNTING) {
        uint bucket = (gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x) % COUNTER_BUCKETS;
        atomicAdd(counters[2 * bucket], rays_cast);
        atomicAdd(counters[2 * bucket + 1], steps_taken);
    }
}

// Returns the direction through a point given in pixels. It is not normalised: its component along the camera's axis is
// 1.
vec3 camera_direction(vec2 point) {
    if (LAVAPIPE) return early.lens.corner + point.x * early.lens.right + point.y * early.lens.down;
    return frame.lens.corner + point.x * frame.lens.right + point.y * frame.lens.down;
}

Ray camera_ray(vec2 point) {
    return Ray(frame.lens.eye, normalize(camera_direction(point)));
}

// Returns the width of a pixel in world space at the distance `t`.
float pixel_footprint(float t) {
    return t * length(frame.lens.right);
}

float min3(vec3 v) {
    return min(v.x, min(v.y, v.z));
}

float max3(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

// Transforms a ray to cell space. The direction is not normalised, so `t` means the same in both spaces.
Ray ray_in_cells(Ray ray, Instance instance) {
    return Ray(vec4(ray.origin, 1) * instance.to_cells, vec4(ray.direction, 0) * instance.to_cells);
}

// The slab test. Returns the part of the interval `t` in which the ray is inside the box, with x > y if there is none.
vec2 intersect_box(Ray ray, vec3 low, vec3 high, vec2 t) {
    vec3 inverse_direction = 1
        / mix(ray.direction, vec3(MIN_DIRECTION), lessThan(abs(ray.direction), vec3(MIN_DIRECTION)));
    vec3 first = (low - ray.origin) * inverse_direction, second = (high - ray.origin) * inverse_direction;
    return vec2(max(max3(min(first, second)), t.x), min(min3(max(first, second)), t.y));
}

#endif
