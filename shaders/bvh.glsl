// The way through the instances' hierarchy, which src/render/bvh.rs builds.
//
// It is a heap, so a trail of bits does the work of a stack (Afra and Szirmay-Kalos, 2014).
#include "ray.glsl"

struct BvhCursor {
    // 0 when there is nothing left.
    uint node;
    // A bit for each ancestor, set where its sibling is still to be visited.
    uint trail;
};

// A ray or a beam. The times at which it enters and leaves a slab are distances times these rates.
struct BvhProbe {
    vec3 origin;
    vec3 entering;
    vec3 leaving;
};

BvhProbe bvh_probe(vec3 origin, vec3 direction, vec3 spread) {
    vec3 way = mix(vec3(1), vec3(-1), lessThan(direction, vec3(0)));
    return BvhProbe(origin, way / max(abs(direction) + spread, 1e-20), way / max(abs(direction) - spread, 1e-20));
}

BvhCursor bvh_begin(uint node) {
    return BvhCursor(frame.instance_count == 0 ? 0 : node, 0);
}

void bvh_backtrack(inout BvhCursor cursor) {
    int up = findLSB(cursor.trail) & 31;
    cursor.node = cursor.trail == 0 ? 0 : cursor.node >> up ^ 1;
    cursor.trail = cursor.trail >> up & ~1u;
}

// Which of a node's children are met within the times `t`, and when. A probe that spreads to both sides of an
// axis is `astride` it, and there it never leaves a slab, but may reach one behind.
bvec2 bvh_meets(uint node, BvhProbe probe, bvec3 astride, vec2 t, out vec2 near) {
    steps_taken++;
    vec2 far = t.yy;
    near = t.xx;
    for (int axis = 0; axis < 3; axis++) {
        vec4 slabs = load_bvh_slabs(node, axis) - probe.origin[axis];
        slabs = probe.entering[axis] < 0 ? slabs.yxwz : slabs;
        near = max(near, slabs.xz * probe.entering[axis]);
        if (astride[axis]) near = max(near, -slabs.yw * probe.entering[axis]);
        else far = min(far, slabs.yw * probe.leaving[axis]);
    }
    return lessThanEqual(near, far);
}

// The node where a beam's way forks. Its rays can enter the tree there (Reshetov, Soupikov and Hurley, 2005).
uint bvh_entry(BvhProbe probe, bvec3 astride) {
    uint node = 1;
    while (node < frame.instance_count) {
        vec2 near;
        bvec2 met = bvh_meets(node, probe, astride, vec2(0, FAR), near);
        if (met.x == met.y) break;
        node = 2 * node + uint(met.y);
    }
    return node;
}

// Moves on to the next instance whose box is met within the times `t`, near ones first.
uint bvh_next(inout BvhCursor cursor, BvhProbe probe, bvec3 astride, vec2 t) {
    while (cursor.node != 0 && cursor.node < frame.instance_count) {
        vec2 near;
        bvec2 met = bvh_meets(cursor.node, probe, astride, t, near);
        if (any(met)) {
            cursor.node = 2 * cursor.node + uint(!met.x || met.y && near.y < near.x);
            cursor.trail = 2 * cursor.trail + uint(all(met));
        } else {
            bvh_backtrack(cursor);
        }
        break_early(cursor.node == 0 || cursor.node >= frame.instance_count);
    }
    uint instance = cursor.node == 0 ? NO_INSTANCE : cursor.node - frame.instance_count;
    bvh_backtrack(cursor);
    return instance;
}
