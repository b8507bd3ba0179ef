// A beam among an instance's cells, bounded by intervals.
#ifndef CONE_GLSL
#define CONE_GLSL

#include "ray.glsl"

// Mirrored like a walk. At time t it lies between `origin + t * slow` and `origin + t * fast`.
struct Cone {
    vec3 origin;
    vec3 slow;
    vec3 fast;
};

// `down` has the axes that are mirrored.
Cone cone_of(Beam beam, Instance instance, out bvec3 down) {
    vec3 origin = vec4(beam.origin, 1) * instance.to_cells, direction = vec4(beam.direction, 0) * instance.to_cells;
    vec3 spread = abs(vec4(beam.across[0], 0) * instance.to_cells) + abs(vec4(beam.across[1], 0) * instance.to_cells);
    down = lessThan(direction, vec3(0));
    vec3 slow = abs(direction) - spread;
    slow = mix(slow, vec3(-1e-12), lessThan(abs(slow), vec3(1e-12)));
    return Cone(mix(origin, -origin, down), slow, max(abs(direction) + spread, 1e-12));
}

// When the cone may overlap the span from `low` to `high` on each axis, narrowed to `t`.
vec2 cone_times(Cone cone, vec3 low, vec3 high, bvec3 axes, vec2 t) {
    vec3 reaching = (low - cone.origin) * (1 / cone.fast), leaving = (high - cone.origin) * (1 / cone.slow);
    for (int axis = 0; axis < 3; axis++) {
        if (axes[axis]) {
            // A side that moves backwards comes into the span rather than out of it.
            t.x = max(t.x, cone.slow[axis] < 0 ? max(leaving[axis], reaching[axis]) : reaching[axis]);
            t.y = cone.slow[axis] < 0 ? t.y : min(t.y, leaving[axis]);
        }
    }
    return t;
}

// The same for a box that is not yet mirrored.
vec2 cone_box(Cone cone, bvec3 down, vec3 low, vec3 high, vec2 t) {
    return cone_times(cone, mix(low, -high, down), mix(high, -low, down), bvec3(true), t);
}

#endif
