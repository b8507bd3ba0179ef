// What passes and kinds of geometry say to each other.
#ifndef RAY_GLSL
#define RAY_GLSL

#include "interface.glsl"

const float PI = 3.14159265;
const float FAR = 1e30;
const uint NO_INSTANCE = ~0u;

struct Ray {
    vec3 origin;
    vec3 direction;
};

// Where a ray's search begins. Nothing may lie before the time, or outside the subtree of the BVH's node.
struct Start {
    float t;
    uint node;
};

const Start AT_ORIGIN = Start(0, 1);

// Every ray from `origin` whose direction is within `direction +- across[0] +- across[1]`.
struct Beam {
    vec3 origin;
    vec3 direction;
    mat2x3 across;
};

// As little as will find the surface again, since it is carried through the whole traversal.
struct Hit {
    float t;
    uint instance;
    ivec3 cell;
    // The kind's own note of where the colour lies.
    uvec2 leaf;
};

struct Material {
    vec3 color;
    float emission;
    float metal;
    float roughness;
    float glass;
    float ior;
    // Its colour lies all through it, rather than on its surface: `glass` is what gets through that, untinted.
    bool is_medium;
};

struct Surface {
    vec3 position;
    vec3 normal;
    // A step from the position that is sure to end outside the surface.
    vec3 lift;
    // The size of its finest detail.
    float grain;
    // The stored sRGB colour, before any tint.
    vec3 albedo;
    Material material;
};

// With `LOD`, rays stand for a cone, and stop at voxel nodes that are narrower than it.
struct RayCone {
    // It is `width + t * spread` wide.
    float width;
    float spread;
    // From 0 to 1. The ray is stopped once the nodes that it crosses have covered this much.
    float threshold;
};

// That of the rays which this invocation casts next.
RayCone ray_cone = RayCone(0, 0, 0.5);

// This invocation's work so far. It compiles to nothing where nobody reads it.
uint rays_cast = 0;
uint steps_taken = 0;

void report_work() {
    if (COUNTING) {
        uint bucket = (gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x) % COUNTER_BUCKETS;
        atomicAdd(counters[2 * bucket], rays_cast);
        atomicAdd(counters[2 * bucket + 1], steps_taken);
    }
}

// It is one unit long along the camera's axis.
vec3 camera_direction(vec2 point) {
    return frame.lens.corner + point.x * frame.lens.right + point.y * frame.lens.down;
}

Ray camera_ray(vec2 point) {
    return Ray(frame.lens.eye, normalize(camera_direction(point)));
}

// The width of a pixel at a distance.
float footprint(float t) {
    return t * length(frame.lens.right);
}

float min3(vec3 v) {
    return min(v.x, min(v.y, v.z));
}

float max3(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

// The direction is not normalised, so times stay the world's.
Ray ray_in_cells(Ray ray, Instance instance) {
    return Ray(vec4(ray.origin, 1) * instance.to_cells, vec4(ray.direction, 0) * instance.to_cells);
}

// When a ray is in a box, narrowed to `t`.
vec2 box_times(Ray ray, vec3 low, vec3 high, vec2 t) {
    vec3 rates = 1 / mix(ray.direction, vec3(1e-20), lessThan(abs(ray.direction), vec3(1e-20)));
    vec3 first = (low - ray.origin) * rates, second = (high - ray.origin) * rates;
    return vec2(max(max3(min(first, second)), t.x), min(min3(max(first, second)), t.y));
}

#endif
