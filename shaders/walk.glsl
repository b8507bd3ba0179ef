// A ray's way through integer cells, which voxels and layers share.
//
// Axes that the ray runs down are mirrored, so it only ever counts upwards. Cell c mirrors to ~c,
// which keeps power-of-two cubes aligned. The cell is the truth and floats only choose the next
// one, so there is no epsilon and no crack, and a walk always ends.
#ifndef WALK_GLSL
#define WALK_GLSL

#include "ray.glsl"

struct Walk {
    vec3 origin;
    vec3 direction;
    vec3 inverse;
    // All ones on a mirrored axis.
    ivec3 mirror;
    ivec3 cell;
    float t;
    float t_end;
};

// Enters the instance's box, or returns false. The direction is not normalised, so t stays the world's.
bool walk_begin(out Walk walk, Ray ray, Instance instance, float t_min, float t_max) {
    vec3 origin = vec4(ray.origin, 1) * instance.to_cells;
    vec3 direction = vec4(ray.direction, 0) * instance.to_cells;
    bvec3 down = lessThan(direction, vec3(0));
    walk.mirror = -ivec3(down);
    walk.origin = mix(origin, -origin, down);
    walk.direction = max(abs(direction), 1e-20);
    walk.inverse = 1.0 / walk.direction;

    ivec3 near = mix(instance.low, -instance.high, down), far = mix(instance.high, -instance.low, down);
    walk.t = max(max3((vec3(near) - walk.origin) * walk.inverse), t_min);
    // A walk ends when this equals an exit, so no compiler may round the two differently.
    precise vec3 exits = (vec3(far) - walk.origin) * walk.inverse;
    walk.t_end = min(min3(exits), t_max);
    walk.cell = ivec3(clamp(floor(walk.origin + walk.t * walk.direction), vec3(near), vec3(far - 1)));
    return walk.t < walk.t_end;
}

// A walk that ends as soon as it leaves `cell`.
Walk walk_within(ivec3 cell) {
    return Walk(vec3(0), vec3(1), vec3(1), ivec3(0), cell, 0, -FAR);
}

// Leaves a box around the cell, which reaches up to `last`. Returns the bits of the cell that changed.
int walk_leave_box(inout Walk walk, ivec3 last) {
    precise vec3 exits = (vec3(last + 1) - walk.origin) * walk.inverse;
    walk.t = min3(exits);
    // One axis at a time, so that a ray cannot slip between two voxels that share an edge.
    bool by_x = exits.x == walk.t, by_y = !by_x && exits.y == walk.t;
    ivec3 within = clamp(ivec3(floor(walk.origin + walk.t * walk.direction)), walk.cell, last);
    ivec3 next = mix(within, last + 1, bvec3(by_x, by_y, !by_x && !by_y));
    ivec3 changed = next ^ walk.cell;
    walk.cell = next;
    return changed.x | changed.y | changed.z;
}

// The same for the aligned cube of side `span + 1`.
int walk_leave(inout Walk walk, int span) {
    return walk_leave_box(walk, walk.cell | span);
}

// Written so that a NaN ends the walk.
bool walk_ended(Walk walk) {
    return !(walk.t < walk.t_end);
}

ivec3 walk_cell(Walk walk) {
    return walk.cell ^ walk.mirror;
}

#endif
