// Rays against the whole scene, through the BVH of src/render/bvh.rs. Passes trace with this alone.
#ifndef SCENE_GLSL
#define SCENE_GLSL

#include "voxels.glsl"

// The tree is a heap, so a trail of bits does the work of a stack (Afra and Szirmay-Kalos, 2014).
struct BvhCursor {
    // 0 when there is nothing left.
    uint node;
    // A bit for each ancestor, set where its sibling is still to be visited.
    uint trail;
};

void bvh_backtrack(inout BvhCursor cursor) {
    int up = findLSB(cursor.trail) & 31;
    cursor.node = cursor.trail == 0 ? 0 : cursor.node >> up ^ 1;
    cursor.trail = cursor.trail >> up & ~1u;
}

// Moves on to the next instance whose box the ray meets before `t_max`, near ones first.
uint bvh_next(inout BvhCursor cursor, Ray ray, float t_max) {
    vec3 inverse = 1.0 / mix(ray.direction, vec3(1e-20), lessThan(abs(ray.direction), vec3(1e-20)));
    while (cursor.node != 0 && cursor.node < frame.instance_count) {
        steps_taken++;
        vec2 near = vec2(0), far = vec2(t_max);
        for (int axis = 0; axis < 3; axis++) {
            vec4 t = (load_bvh_slabs(cursor.node, axis) - ray.origin[axis]) * inverse[axis];
            near = max(near, min(t.xz, t.yw));
            far = min(far, max(t.xz, t.yw));
        }
        bvec2 met = lessThanEqual(near, far);
        if (any(met)) {
            cursor.node = 2 * cursor.node + uint(!met.x || met.y && near.y < near.x);
            cursor.trail = 2 * cursor.trail + uint(all(met));
        } else {
            bvh_backtrack(cursor);
        }
    }
    uint instance = cursor.node == 0 ? NO_INSTANCE : cursor.node - frame.instance_count;
    bvh_backtrack(cursor);
    return instance;
}

Hit nearest_hit(Ray ray) {
    rays_cast++;
    Hit hit = Hit(FAR, NO_INSTANCE, ivec3(0), uvec2(0));
    BvhCursor cursor = BvhCursor(min(frame.instance_count, 1), 0);
    while (cursor.node != 0) {
        uint instance = bvh_next(cursor, ray, hit.t);
        if (instance != NO_INSTANCE) voxels_nearest(ray, instance, hit);
    }
    return hit;
}

bool any_hit(Ray ray, float t_max) {
    rays_cast++;
    BvhCursor cursor = BvhCursor(min(frame.instance_count, 1), 0);
    while (cursor.node != 0) {
        uint instance = bvh_next(cursor, ray, t_max);
        if (instance != NO_INSTANCE && voxels_any(ray, instance, t_max)) return true;
    }
    return false;
}

Surface surface_at(Ray ray, Hit hit) {
    return voxels_surface(ray, hit);
}

#endif
