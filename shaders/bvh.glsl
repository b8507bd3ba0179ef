// Traversal of the bounding volume hierarchy (BVH) over the instances, which src/render/bvh.rs builds.
//
// The tree is stored as a heap: node n has the children 2n and 2n + 1, and node `instance_count + i` is instance i. So
// a bit trail does the work of a stack (Afra and Szirmay-Kalos, 2014).
#include "ray.glsl"

struct BvhCursor {
    // The next node to visit, or 0 when the traversal is over.
    uint node;
    // A bit for each level from that node up, set where the sibling on that level is still to be visited.
    uint trail;
};

// A ray or a beam, prepared for slab tests. It enters and leaves a slab at the distances to the slab's planes times
// these scales. For a ray, both are the inverse direction.
struct BvhQuery {
    vec3 origin;
    vec3 entry_scale;
    vec3 exit_scale;
};

BvhQuery bvh_query(vec3 origin, vec3 direction, vec3 spread) {
    vec3 signs = mix(vec3(1), vec3(-1), lessThan(direction, vec3(0)));
    return BvhQuery(origin, signs / max(abs(direction) + spread, MIN_DIRECTION),
        signs / max(abs(direction) - spread, MIN_DIRECTION));
}

BvhCursor bvh_begin(uint node) {
    return BvhCursor(frame.instance_count == 0 ? 0 : node, 0);
}

// Moves to the nearest sibling that is still to be visited.
void bvh_backtrack(inout BvhCursor cursor) {
    int up = findLSB(cursor.trail) & 31;
    cursor.node = cursor.trail == 0 ? 0 : cursor.node >> up ^ 1;
    cursor.trail = cursor.trail >> up & ~1u;
}

// Returns which of a node's children are hit within the interval `t`. `near` gets their entry times. A beam `straddles`
// an axis if its rays run both ways along it. It then never leaves that axis's slab, and can also reach a slab behind
// its origin.
bvec2 bvh_intersect_children(uint node, BvhQuery query, bvec3 straddles, vec2 t, out vec2 near) {
    steps_taken++;
    vec2 far = t.yy;
    near = t.xx;
    for (int axis = 0; axis < 3; axis++) {
        vec4 slabs = load_bvh_slabs(node, axis) - query.origin[axis];
        slabs = query.entry_scale[axis] < 0 ? slabs.yxwz : slabs;
        near = max(near, slabs.xz * query.entry_scale[axis]);
        if (straddles[axis]) near = max(near, -slabs.yw * query.entry_scale[axis]);
        else far = min(far, slabs.yw * query.exit_scale[axis]);
    }
    return lessThanEqual(near, far);
}

// Descends while a beam hits exactly one child, and returns the node where that ends. The beam's rays can start their
// traversal there (entry point search: Reshetov, Soupikov and Hurley, 2005).
uint bvh_entry(BvhQuery query, bvec3 straddles) {
    uint node = BVH_ROOT;
    while (node < frame.instance_count) {
        vec2 near;
        bvec2 hits = bvh_intersect_children(node, query, straddles, vec2(0, FAR), near);
        if (hits.x == hits.y) break;
        node = 2 * node + uint(hits.y);
    }
    return node;
}

// Returns the next instance whose box is hit within the interval `t`, nearer children first, or NO_INSTANCE.
uint bvh_next(inout BvhCursor cursor, BvhQuery query, bvec3 straddles, vec2 t) {
    while (cursor.node != 0 && cursor.node < frame.instance_count) {
        // lavapipe runs both branches below. Backtracking up here lets it overlap that with the box tests.
        BvhCursor after_miss = cursor;
        if (LAVAPIPE) bvh_backtrack(after_miss);
        vec2 near;
        bvec2 hits = bvh_intersect_children(cursor.node, query, straddles, t, near);
        if (any(hits)) {
            cursor.node = 2 * cursor.node + uint(!hits.x || hits.y && near.y < near.x);
            cursor.trail = 2 * cursor.trail + uint(all(hits));
        } else if (LAVAPIPE) {
            cursor = after_miss;
        } else {
            bvh_backtrack(cursor);
        }
        break_early(cursor.node == 0 || cursor.node >= frame.instance_count);
    }
    uint instance = cursor.node == 0 ? NO_INSTANCE : cursor.node - frame.instance_count;
    bvh_backtrack(cursor);
    return instance;
}
