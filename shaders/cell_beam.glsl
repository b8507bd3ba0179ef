// A beam in an instance's cell space, bounded by interval arithmetic.
#ifndef CELL_BEAM_GLSL
#define CELL_BEAM_GLSL

#include "ray.glsl"

// As in dda.glsl, the axes along which the beam's direction is negative are mirrored. At time t, all its rays lie in
// the box from `origin + t * min_direction` to `origin + t * max_direction`.
struct CellBeam {
    vec3 origin;
    vec3 min_direction;
    vec3 max_direction;
};

// `is_negative` gets the axes that are mirrored.
CellBeam beam_in_cells(Beam beam, Instance instance, out bvec3 is_negative) {
    // Keeps the bounds away from zero, since they are divided by.
    const float EPSILON = 1e-12;
    vec3 origin = vec4(beam.origin, 1) * instance.to_cells, direction = vec4(beam.direction, 0) * instance.to_cells;
    vec3 spread = abs(vec4(beam.half_extents[0], 0) * instance.to_cells)
        + abs(vec4(beam.half_extents[1], 0) * instance.to_cells);
    is_negative = lessThan(direction, vec3(0));
    vec3 min_direction = abs(direction) - spread;
    min_direction = mix(min_direction, vec3(-EPSILON), lessThan(abs(min_direction), vec3(EPSILON)));
    return CellBeam(mix(origin, -origin, is_negative), min_direction, max(abs(direction) + spread, EPSILON));
}

// Returns the part of the interval `t` in which the beam may overlap the slab from `low` to `high` on each of the
// `axes`.
vec2 beam_intersect_slabs(CellBeam cell_beam, vec3 low, vec3 high, bvec3 axes, vec2 t) {
    vec3 entries = (low - cell_beam.origin) * (1 / cell_beam.max_direction);
    vec3 exits = (high - cell_beam.origin) * (1 / cell_beam.min_direction);
    for (int axis = 0; axis < 3; axis++) {
        if (axes[axis]) {
            // If the beam's lower bound moves backwards, it crosses `high` into the slab and never leaves it.
            t.x = max(t.x, cell_beam.min_direction[axis] < 0 ? max(exits[axis], entries[axis]) : entries[axis]);
            t.y = cell_beam.min_direction[axis] < 0 ? t.y : min(t.y, exits[axis]);
        }
    }
    return t;
}

// The same test on all axes, for a box that is not yet mirrored.
vec2 beam_intersect_box(CellBeam cell_beam, bvec3 is_negative, vec3 low, vec3 high, vec2 t) {
    return beam_intersect_slabs(cell_beam, mix(low, -high, is_negative), mix(high, -low, is_negative), bvec3(true), t);
}

#endif
