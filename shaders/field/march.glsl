// Finding a field's surface. Bounds carry the ray up to it, and there the ray is solved cell by cell. Along a
// line a cell's filtered field is a cubic, so no root is stepped over, however thin the part (Marmitt et al., 2004).
#include "field/samples.glsl"

// Filtering moves the surface a little, so bounds are trusted less this many cells.
const float FIELD_SAFETY = CUBIC ? 0.4 : 0.1;

// An instance's field, with what the script does to it.
struct Shape {
    Field own;
    Field other;
    float share;
    float inflation;
    bool is_cubic;
};

Shape load_shape(Instance instance) {
    uvec4 form = RESHAPE || CUBIC ? form_texel(instance, 0) : uvec4(0);
    uvec4 places = RESHAPE ? form_texel(instance, 1) : uvec4(0);
    return Shape(load_field(instance.base, instance.root, ivec3(places.xyz & 0xffff)),
        load_field(form.z, instance.root, ivec3(places.xyz >> 16)),
        RESHAPE ? uintBitsToFloat(form.x) : 0, RESHAPE ? uintBitsToFloat(form.y) : 0, CUBIC && form.w != 0);
}

bool is_reshaped(Shape shape) {
    return RESHAPE && (shape.share > 0 || shape.inflation != 0);
}

Corners shape_corners(Shape shape, ivec3 cell) {
    if (!RESHAPE) return field_corners(shape.own, cell, false);
    // A loop, so that the second field costs nothing in an instance that has none.
    Corners sum = Corners(0) - shape.inflation;
    [[dont_unroll]] for (int nth = 0; nth < (shape.share > 0 ? 2 : 1); nth++) {
        Corners corners = field_corners(nth == 0 ? shape.own : shape.other, cell, is_reshaped(shape));
        sum += (nth == 0 ? 1 - shape.share : shape.share) * corners;
    }
    return sum;
}

// How far a ray can safely go from a point, and how much of that holds in every direction.
vec2 shape_stride(Shape shape, vec3 point, vec3 direction, float side) {
    float run;
    if (!RESHAPE) {
        float near = field_near_bound(shape.own, point, direction, side, run) - FIELD_SAFETY;
        return max(vec2(field_bound(shape.own, point, side) - FIELD_SAFETY), vec2(near + run, near));
    }
    vec2 sum = vec2(-side * shape.inflation - FIELD_SAFETY);
    [[dont_unroll]] for (int nth = 0; nth < (shape.share > 0 ? 2 : 1); nth++) {
        Field field = nth == 0 ? shape.own : shape.other;
        float far = field_bound(field, point, side), near = field_near_bound(field, point, direction, side, run);
        // Deep on the other side, a sample says nothing of how deep. A moved surface may lie in any block.
        if (is_reshaped(shape)) near = near > -0.5 * field.band ? near : far, run = 0;
        sum += (nth == 0 ? 1 - shape.share : shape.share) * max(vec2(far), vec2(near + run, near));
    }
    return sum;
}

// The gradient and the value. Cubic filtering is a B-spline over eight cells. The linear field has creases, so its
// gradient is taken over a tetrahedron instead.
vec4 shape_smooth(Shape shape, vec3 point) {
    vec4 sum = vec4(0);
    for (int tap = 0; tap < (shape.is_cubic ? 8 : 4); tap++) {
        bvec3 is_high = bvec3(corner_of(shape.is_cubic ? tap : tap | (bitCount(tap) & 1) << 2));
        vec3 way = mix(vec3(-1), vec3(1), is_high), at = point + (shape.is_cubic ? way : 0.45 * way), share = fract(at);
        Corners corners = shape_corners(shape, ivec3(floor(at)));
        if (shape.is_cubic) {
            // The two high samples mirror the two low ones.
            vec3 s = mix(share, 1 - share, is_high), rest = 1 - s;
            vec3 outer = rest * rest * rest / 6, inner = (s * s * (3 * s - 6) + 4) / 6;
            vec3 outer_slope = way * rest * rest / 2, inner_slope = way * s * (2 - 1.5 * s);
            sum += weigh_with_slope(corners, mat2x3(mix(outer, inner, is_high), mix(inner, outer, is_high)),
                mat2x3(mix(outer_slope, inner_slope, is_high), mix(inner_slope, outer_slope, is_high)));
        } else {
            sum += vec4(way, 0.25) * weigh(corners, mat2x3(1 - share, share));
        }
        break_early(tap == (shape.is_cubic ? 7 : 3));
    }
    return sum;
}

float cubic_at(vec4 terms, float s) {
    return terms.x + s * (terms.y + s * (terms.z + s * terms.w));
}

// The first share of the way at which a cubic is not positive, or 2. Each end is a value and a slope.
float first_root(vec2 start, vec2 end) {
    float rise = end.x - start.x;
    vec4 terms = vec4(start, 3 * rise - 2 * start.y - end.y, start.y + end.y - 2 * rise);
    // It has at most one dip, and the root lies before that or else before the end.
    float bend = terms.z + sqrt(max(terms.z * terms.z - 3 * terms.w * terms.y, 0));
    float dip = clamp(abs(bend) > 1e-6 ? -terms.y / bend : abs(terms.w) > 1e-6 ? -2 * terms.z / (3 * terms.w) : 1, 0, 1);
    vec2 low = vec2(0, start.x), high = cubic_at(terms, dip) <= 0 ? vec2(dip, cubic_at(terms, dip)) : vec2(1, end.x);
    if (low.y <= 0 || high.y > 0) return low.y <= 0 ? 0 : 2;
    [[unroll]] for (int round = 0; round < 4; round++) {
        float middle = 0.5 * (low.x + high.x), value = cubic_at(terms, middle);
        if (value > 0) low = vec2(middle, value);
        else high = vec2(middle, value);
    }
    return mix(low.x, high.x, low.y / (low.y - high.y));
}

// The value and the slope at both ends of a way through a cell.
vec4 linear_ends(Corners corners, vec3 from, vec3 way) {
    const mat2x3 SLOPES = mat2x3(vec3(-1), vec3(1));
    vec4 start = weigh_with_slope(corners, mat2x3(1 - from, from), SLOPES), end = weigh_with_slope(corners, mat2x3(1 - from - way, from + way), SLOPES);
    return vec4(start.w, dot(start.xyz, way), end.w, dot(end.xyz, way));
}

vec4 cubic_ends(Shape shape, vec3 from, vec3 way) {
    vec4 ends = vec4(0);
    for (int which = 0; which < 2; which++) {
        vec4 value = shape_smooth(shape, from + which * way);
        ends = vec4(ends.zw, value.w, dot(value.xyz, way));
    }
    return ends;
}

// How far along a ray, in cells, it leaves the outside (`side` is 1) or the inside (-1). It is FAR past `end`.
float shape_march(Shape shape, vec3 origin, vec3 direction, float end, float side) {
    vec3 ahead = step(0, direction), rates = 1 / max(abs(direction), 1e-9);
    for (float s = 0; s < end;) {
        for (float stride = 1; stride > 0.1 && s < end;) {
            steps_taken++;
            stride = shape_stride(shape, origin + s * direction, direction, side).x;
            s += max(stride, 0);
            break_early(stride <= 0.1 || s >= end);
        }
        if (!(s < end)) break;
        steps_taken++;
        vec3 point = origin + s * direction, cell = floor(point + (2 * ahead - 1) * 1e-3);
        Corners corners = side * shape_corners(shape, ivec3(cell));
        vec4 lower = min(corners[0], corners[1]);
        float least = min(min3(lower.xyz), lower.w), span = max(min3(abs(cell + ahead - point) * rates), 1e-3);
        if (least < (shape.is_cubic ? 0.4 : 0)) {
            vec4 ends = CUBIC && shape.is_cubic ? cubic_ends(shape, point, span * direction) * side : linear_ends(corners, point - cell, span * direction);
            float root = first_root(ends.xy, ends.zw);
            if (root <= 1) return s + root * span;
        }
        s += span + max(0.8 * least - FIELD_SAFETY, 0);
        break_early(s >= end);
    }
    return FAR;
}

// The same from outside, to within a cell, at a fraction of the cost. The ray starts clear of its own surface.
float shape_sketch(Shape shape, vec3 origin, vec3 direction, float end) {
    for (float s = 2.5; s < end; steps_taken++) {
        vec3 point = origin + s * direction;
        float distance = field_unfiltered(shape.own, point);
        if (RESHAPE && shape.share > 0) distance = mix(distance, field_unfiltered(shape.other, point), shape.share);
        distance -= shape.inflation;
        // Near its start, a ray may be within half a cell of the surface that it has left.
        if (distance < 0.1 * min(s - 8, 2)) return s;
        s += max(distance, 1);
    }
    return FAR;
}
