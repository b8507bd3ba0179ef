// What passes and kinds of geometry say to each other.
#ifndef RAY_GLSL
#define RAY_GLSL

#include "interface.glsl"

const float FAR = 1e30;
const uint NO_INSTANCE = ~0u;

struct Ray {
    vec3 origin;
    vec3 direction;
};

// As little as will find the surface again, since it is carried through the whole traversal.
struct Hit {
    float t;
    uint instance;
    ivec3 cell;
    // The kind's own note of where the colour lies.
    uvec2 leaf;
};

struct Surface {
    vec3 position;
    vec3 normal;
    // A step from the position that is sure to end outside the surface.
    vec3 lift;
    // See src/codec/packed.rs.
    uint paint;
};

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

Ray camera_ray(vec2 point) {
    return Ray(frame.eye, normalize(frame.corner + point.x * frame.right + point.y * frame.down));
}

float min3(vec3 v) {
    return min(v.x, min(v.y, v.z));
}

float max3(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

#endif
