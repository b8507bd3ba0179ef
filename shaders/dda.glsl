// A 3D DDA: steps a ray through integer cells, or through whole boxes of them. Voxels and layers both use it.
//
// The axes along which the ray's direction is negative are mirrored, so cell coordinates only ever increase. Cell c
// mirrors to ~c, which keeps power-of-two cubes aligned. The integer cell is the state and floats only choose the next
// cell, so there is no epsilon and no crack, and the traversal always ends.
#ifndef DDA_GLSL
#define DDA_GLSL

#include "ray.glsl"

// The ray and its current cell, in mirrored cell space.
struct Dda {
    vec3 origin;
    vec3 direction;
    vec3 inverse_direction;
    // All bits are set on a mirrored axis, and none on the others.
    ivec3 mirror;
    ivec3 cell;
    float t;
    float t_end;
};

// Starts where the ray enters the instance's bounds, or returns false if it misses them. The direction is not
// normalised, so `t` is the same as in world space.
bool dda_begin(out Dda dda, Ray ray, Instance instance, float t_min, float t_max) {
    vec3 origin = vec4(ray.origin, 1) * instance.to_cells;
    vec3 direction = vec4(ray.direction, 0) * instance.to_cells;
    bvec3 is_negative = lessThan(direction, vec3(0));
    dda.mirror = -ivec3(is_negative);
    dda.origin = mix(origin, -origin, is_negative);
    dda.direction = max(abs(direction), MIN_DIRECTION);
    dda.inverse_direction = 1.0 / dda.direction;

    ivec3 near = mix(instance.low, -instance.high, is_negative), far = mix(instance.high, -instance.low, is_negative);
    dda.t = max(max3((vec3(near) - dda.origin) * dda.inverse_direction), t_min);
    // The traversal ends when `t_end` equals an exit time of `dda_step_box`, so the compiler must round both alike.
    precise vec3 exits = (vec3(far) - dda.origin) * dda.inverse_direction;
    dda.t_end = min(min3(exits), t_max);
    dda.cell = ivec3(clamp(floor(dda.origin + dda.t * dda.direction), vec3(near), vec3(far - 1)));
    return dda.t < dda.t_end;
}

// Returns a DDA that ends as soon as it leaves `cell`, for looking up a single cell.
Dda dda_single_cell(ivec3 cell) {
    return Dda(vec3(0), vec3(1), vec3(1), ivec3(0), cell, 0, -FAR);
}

// Steps out of a box that holds the current cell and whose highest cell is `last`. Returns the bits that changed in any
// of the cell's coordinates.
int dda_step_box(inout Dda dda, ivec3 last) {
    precise vec3 exits = (vec3(last + 1) - dda.origin) * dda.inverse_direction;
    dda.t = min3(exits);
    // Cross only one face at a time, so that a ray cannot slip between two voxels that share an edge.
    bool by_x = exits.x == dda.t, by_y = !by_x && exits.y == dda.t;
    ivec3 within = clamp(ivec3(floor(dda.origin + dda.t * dda.direction)), dda.cell, last);
    ivec3 next = mix(within, last + 1, bvec3(by_x, by_y, !by_x && !by_y));
    ivec3 changed = next ^ dda.cell;
    dda.cell = next;
    return changed.x | changed.y | changed.z;
}

// Steps out of the aligned cube of side `span + 1`, a power of two, that holds the current cell.
int dda_step_cube(inout Dda dda, int span) {
    return dda_step_box(dda, dda.cell | span);
}

// The comparison is negated so that a NaN ends the traversal.
bool dda_ended(Dda dda) {
    return !(dda.t < dda.t_end);
}

// Returns the current cell without the mirroring.
ivec3 dda_cell(Dda dda) {
    return dda.cell ^ dda.mirror;
}

#endif
