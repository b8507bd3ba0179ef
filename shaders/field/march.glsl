// Finds where a ray crosses a distance field's surface. Sphere tracing with lower bounds of the distance brings the ray
// near the surface, and there it is intersected cell by cell. Along a line, a cell's trilinear field is a cubic, so no
// root is stepped over however thin the feature is (Marmitt et al., 2004).
#include "field/samples.glsl"

// In cells. This is taken off each bound of the distance, since filtering moves the surface a little.
const float FIELD_SAFETY = CUBIC ? 0.4 : 0.1;
// In cells. Sphere tracing gives way to the exact test once a step is this short.
const float MIN_SPHERE_STEP = 0.1;
// In cells. A point on a cell's face is nudged by this into the cell ahead, and each cell advances the ray by as much.
const float CELL_EPSILON = 1e-3;
// In cells. With cubic filtering, the surface can enter a cell whose corners are all outside by up to this.
const float CUBIC_OVERSHOOT = 0.4;
// After a cell with no root, the ray also skips this fraction of the least distance at the cell's corners.
const float CORNER_STEP_FRACTION = 0.8;
// In cells. The offset on each axis of the four taps that give the trilinear field's gradient.
const float GRADIENT_OFFSET = 0.45;
// The result of `first_root` when there is no root. Any value above 1 would do.
const int NO_ROOT = 2;

// An instance's field with its deformations: a blend of `source` and `target`, grown by `inflation` cells.
struct FieldInstance {
    Field source;
    Field target;
    // The weight of `target`, from 0 to 1.
    float morph;
    float inflation;
    bool is_cubic;
};

FieldInstance load_field_instance(Instance instance) {
    uvec4 params = DEFORMED || CUBIC ? params_texel(instance, 0) : uvec4(0);
    uvec4 offsets = DEFORMED ? params_texel(instance, 1) : uvec4(0);
    return FieldInstance(load_field(instance.base, instance.root, ivec3(offsets.xyz & LOW_HALF)),
        load_field(params.z, instance.root, ivec3(offsets.xyz >> HALF_BITS)),
        DEFORMED ? uintBitsToFloat(params.x) : 0, DEFORMED ? uintBitsToFloat(params.y) : 0, CUBIC && params.w != 0);
}

bool is_deformed(FieldInstance sdf) {
    return DEFORMED && (sdf.morph > 0 || sdf.inflation != 0);
}

// Returns the deformed field's distances at the corners of a cell.
Corners sdf_corners(FieldInstance sdf, ivec3 cell) {
    if (!DEFORMED) return field_corners(sdf.source, cell, false);
    // This is a loop so that the target field costs nothing in an instance that does not morph.
    Corners sum = Corners(0) - sdf.inflation;
    [[dont_unroll]] for (int index = 0; index < (sdf.morph > 0 ? 2 : 1); index++) {
        Corners corners = field_corners(index == 0 ? sdf.source : sdf.target, cell, is_deformed(sdf));
        sum += (index == 0 ? 1 - sdf.morph : sdf.morph) * corners;
    }
    return sum;
}

// Returns how far a ray can safely step from a point: x along `direction`, and y in any direction.
vec2 sdf_safe_step(FieldInstance sdf, vec3 point, vec3 direction, float side) {
    float block_exit;
    if (!DEFORMED) {
        float near = field_near_bound(sdf.source, point, direction, side, block_exit) - FIELD_SAFETY;
        return max(vec2(field_bound(sdf.source, point, side) - FIELD_SAFETY), vec2(near + block_exit, near));
    }
    vec2 sum = vec2(-side * sdf.inflation - FIELD_SAFETY);
    [[dont_unroll]] for (int index = 0; index < (sdf.morph > 0 ? 2 : 1); index++) {
        Field field = index == 0 ? sdf.source : sdf.target;
        float far = field_bound(field, point, side), near = field_near_bound(field, point, direction, side, block_exit);
        // Deep on the other side of the surface, a sample is clamped and does not tell how deep it is. A deformed
        // surface may lie in any block, so none is skipped.
        if (is_deformed(sdf)) near = near > -0.5 * field.band ? near : far, block_exit = 0;
        sum += (index == 0 ? 1 - sdf.morph : sdf.morph) * max(vec2(far), vec2(near + block_exit, near));
    }
    return sum;
}

// Returns the filtered field's gradient in xyz and its value in w. Cubic filtering is a B-spline over eight cells. The
// trilinear field has creases, so its gradient is taken from four taps on a tetrahedron.
vec4 sdf_filtered(FieldInstance sdf, vec3 point) {
    vec4 sum = vec4(0);
    for (int tap = 0; tap < (sdf.is_cubic ? 8 : 4); tap++) {
        bvec3 is_high = bvec3(corner_offset(sdf.is_cubic ? tap : tap | (bitCount(tap) & 1) << 2));
        vec3 signs = mix(vec3(-1), vec3(1), is_high);
        vec3 at = point + (sdf.is_cubic ? signs : GRADIENT_OFFSET * signs);
        vec3 fraction = fract(at);
        Corners corners = sdf_corners(sdf, ivec3(floor(at)));
        if (sdf.is_cubic) {
            // The cubic B-spline's weights and their derivatives. Those of the two high samples mirror the low ones'.
            vec3 s = mix(fraction, 1 - fraction, is_high), rest = 1 - s;
            vec3 outer = rest * rest * rest / 6, inner = (s * s * (3 * s - 6) + 4) / 6;
            vec3 outer_slope = signs * rest * rest / 2, inner_slope = signs * s * (2 - 1.5 * s);
            sum += interpolate_with_gradient(corners, mat2x3(mix(outer, inner, is_high), mix(inner, outer, is_high)),
                mat2x3(mix(outer_slope, inner_slope, is_high), mix(inner_slope, outer_slope, is_high)));
        } else {
            sum += vec4(signs, 0.25) * interpolate(corners, mat2x3(1 - fraction, fraction));
        }
        break_early(tap == (sdf.is_cubic ? 7 : 3));
    }
    return sum;
}

float cubic_at(vec4 coefficients, float s) {
    return coefficients.x + s * (coefficients.y + s * (coefficients.z + s * coefficients.w));
}

// Returns the first s from 0 to 1 at which a Hermite cubic is not positive, or NO_ROOT. `start` and `end` each hold a
// value and a slope.
float first_root(vec2 start, vec2 end) {
    const float EPSILON = 1e-6;
    const int BISECTIONS = 4;
    float rise = end.x - start.x;
    vec4 coefficients = vec4(start, 3 * rise - 2 * start.y - end.y, start.y + end.y - 2 * rise);
    // A cubic has at most one local minimum. The root lies before it, or else before the end.
    float denominator = coefficients.z
        + sqrt(max(coefficients.z * coefficients.z - 3 * coefficients.w * coefficients.y, 0));
    float minimum = clamp(
        abs(denominator) > EPSILON ? -coefficients.y / denominator
            : abs(coefficients.w) > EPSILON ? -2 * coefficients.z / (3 * coefficients.w) : 1,
        0, 1);
    vec2 low = vec2(0, start.x);
    vec2 high = cubic_at(coefficients, minimum) <= 0 ? vec2(minimum, cubic_at(coefficients, minimum)) : vec2(1, end.x);
    if (low.y <= 0 || high.y > 0) return low.y <= 0 ? 0 : NO_ROOT;
    [[unroll]] for (int iteration = 0; iteration < BISECTIONS; iteration++) {
        float middle = 0.5 * (low.x + high.x), value = cubic_at(coefficients, middle);
        if (value > 0) low = vec2(middle, value);
        else high = vec2(middle, value);
    }
    return mix(low.x, high.x, low.y / (low.y - high.y));
}

// Returns the trilinear field's value and slope at the start and at the end of a segment within a cell.
vec4 linear_ends(Corners corners, vec3 from, vec3 segment) {
    const mat2x3 SLOPES = mat2x3(vec3(-1), vec3(1));
    vec4 start = interpolate_with_gradient(corners, mat2x3(1 - from, from), SLOPES);
    vec4 end = interpolate_with_gradient(corners, mat2x3(1 - from - segment, from + segment), SLOPES);
    return vec4(start.w, dot(start.xyz, segment), end.w, dot(end.xyz, segment));
}

// Returns the same four numbers for the cubically filtered field.
vec4 cubic_ends(FieldInstance sdf, vec3 from, vec3 segment) {
    vec4 ends = vec4(0);
    for (int endpoint = 0; endpoint < 2; endpoint++) {
        vec4 value = sdf_filtered(sdf, from + endpoint * segment);
        ends = vec4(ends.zw, value.w, dot(value.xyz, segment));
    }
    return ends;
}

// Returns the distance in cells at which a ray leaves the outside (`side` is 1) or the inside (-1), or FAR if it does
// not do so before `end`.
float sdf_march(FieldInstance sdf, vec3 origin, vec3 direction, float end, float side) {
    vec3 exit_faces = step(0, direction), inverse_direction = 1 / max(abs(direction), FIELD_MIN_DIRECTION);
    for (float s = 0; s < end;) {
        for (float step_length = 1; step_length > MIN_SPHERE_STEP && s < end;) {
            steps_taken++;
            step_length = sdf_safe_step(sdf, origin + s * direction, direction, side).x;
            s += max(step_length, 0);
            break_early(step_length <= MIN_SPHERE_STEP || s >= end);
        }
        if (!(s < end)) break;
        steps_taken++;
        vec3 point = origin + s * direction, cell = floor(point + (2 * exit_faces - 1) * CELL_EPSILON);
        Corners corners = side * sdf_corners(sdf, ivec3(cell));
        vec4 lower = min(corners[0], corners[1]);
        float min_value = min(min3(lower.xyz), lower.w);
        float segment_length = max(min3(abs(cell + exit_faces - point) * inverse_direction), CELL_EPSILON);
        if (min_value < (sdf.is_cubic ? CUBIC_OVERSHOOT : 0)) {
            vec4 ends = CUBIC && sdf.is_cubic
                ? cubic_ends(sdf, point, segment_length * direction) * side
                : linear_ends(corners, point - cell, segment_length * direction);
            float root = first_root(ends.xy, ends.zw);
            if (root <= 1) return s + root * segment_length;
        }
        s += segment_length + max(CORNER_STEP_FRACTION * min_value - FIELD_SAFETY, 0);
        break_early(s >= end);
    }
    return FAR;
}

// A much cheaper march from outside, over unfiltered samples, which is accurate to about a cell.
float sdf_march_approximate(FieldInstance sdf, vec3 origin, vec3 direction, float end) {
    // In cells. The ray starts this far along, clear of the surface that it leaves.
    const float START = 2.5;
    // The distance that counts as a hit is `SLOPE * (s - ZERO_AT)`, until it stops rising after RAMP more cells.
    const float SLOPE = 0.1, ZERO_AT = 8, RAMP = 2;
    for (float s = START; s < end; steps_taken++) {
        vec3 point = origin + s * direction;
        float distance = field_unfiltered(sdf.source, point);
        if (DEFORMED && sdf.morph > 0) distance = mix(distance, field_unfiltered(sdf.target, point), sdf.morph);
        distance -= sdf.inflation;
        // The threshold starts negative, since the ray may still be within half a cell of the surface that it left.
        if (distance < SLOPE * min(s - ZERO_AT, RAMP)) return s;
        s += max(distance, 1);
    }
    return FAR;
}
