// Ray queries against all instances. Passes trace only through this file, and know nothing of the kinds of geometry.
// The ground plane is not an instance: `trace` in light/world.glsl adds it to `nearest_hit`.
#ifndef SCENE_GLSL
#define SCENE_GLSL

#include "bvh.glsl"
#include "field.glsl"
#include "layers.glsl"
#include "mesh.glsl"
#include "voxels.glsl"

// Whether an instance is of a kind. The result is a constant unless the shot has both this kind and another. It is a
// macro so that src/gpu/specialise.rs can fold that constant.
#define is_of_kind(instance, wanted) \
    ((KINDS >> wanted & 1) != 0 && (KINDS == 1u << wanted || load_instance(instance).kind == wanted))

// Whether the shot has a kind that is ray marched, for which a ray is much cheaper if it starts near its hit.
const bool HAS_MARCHED_KIND = (KINDS & (1 << KIND_FIELD | 1 << KIND_LAYERS)) != 0;

// Calls `<kind>_<name>` for the instance's kind. `assign` is put before the call, and is either `variable =` or empty.
#define BY_KIND(instance, assign, name, arguments) \
    if (is_of_kind(instance, KIND_VOXELS)) assign voxels_##name arguments; \
    else if (is_of_kind(instance, KIND_FIELD)) assign field_##name arguments; \
    else if (is_of_kind(instance, KIND_LAYERS)) assign layers_##name arguments; \
    else if (is_of_kind(instance, KIND_MESH)) assign mesh_##name arguments

// Replaces `hit` if the ray hits this instance between `t_min` and `hit.t`.
void instance_nearest(Ray ray, uint instance, float t_min, inout Hit hit) {
    BY_KIND(instance, , nearest, (ray, instance, t_min, hit));
}

// Whether the ray hits this instance before `t_max`.
bool instance_any(Ray ray, uint instance, float t_max) {
    bool is_hit = false;
    BY_KIND(instance, is_hit =, any, (ray, instance, t_max));
    return is_hit;
}

// Returns a time, at most `t`, before which no ray of the beam hits this instance.
float instance_clearance(Beam beam, uint instance, float t) {
    BY_KIND(instance, t =, clearance, (beam, instance, t));
    return t;
}

// The closest-hit query. On a miss, the hit has NO_INSTANCE and `t_max`.
Hit nearest_hit(Ray ray, RayStart start, float t_max) {
    rays_cast++;
    Hit hit = Hit(t_max, NO_INSTANCE, ivec3(0), uvec2(0));
    if (KINDS == 0) return hit;
    if (SINGLE_INSTANCE) {
        if (frame.instance_count != 0) instance_nearest(ray, 0, start.t, hit);
        return hit;
    }
    BvhQuery query = bvh_query(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(start.node); cursor.node != 0;) {
        uint instance = bvh_next(cursor, query, bvec3(false), vec2(start.t, hit.t));
        if (instance != NO_INSTANCE) instance_nearest(ray, instance, start.t, hit);
        break_early(cursor.node == 0);
    }
    return hit;
}

// The any-hit query, for shadow rays.
bool any_hit(Ray ray, float t_max) {
    rays_cast++;
    if (SINGLE_INSTANCE) return frame.instance_count != 0 && instance_any(ray, 0, t_max);
    BvhQuery query = bvh_query(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(BVH_ROOT); cursor.node != 0;) {
        uint instance = bvh_next(cursor, query, bvec3(false), vec2(0, t_max));
        if (instance != NO_INSTANCE && instance_any(ray, instance, t_max)) return true;
        break_early(cursor.node == 0);
    }
    return false;
}

// Returns a start that is safe for all rays of the beam. Its `t` is FAR if none of them can hit anything.
RayStart clearance(Beam beam) {
    if (SINGLE_INSTANCE) return RayStart(frame.instance_count != 0 ? instance_clearance(beam, 0, FAR) : FAR, BVH_ROOT);
    vec3 spread = abs(beam.half_extents[0]) + abs(beam.half_extents[1]);
    bvec3 straddles = lessThanEqual(abs(beam.direction), spread);
    BvhQuery query = bvh_query(beam.origin, beam.direction, spread);
    RayStart start = RayStart(FAR, bvh_entry(query, straddles));
    for (BvhCursor cursor = bvh_begin(start.node); cursor.node != 0;) {
        uint instance = bvh_next(cursor, query, straddles, vec2(0, start.t));
        if (instance != NO_INSTANCE) start.t = instance_clearance(beam, instance, start.t);
    }
    return start;
}

Surface surface_at(Ray ray, Hit hit) {
    Surface surface;
    BY_KIND(hit.instance, surface =, surface, (ray, hit));
    return surface;
}

// Returns the cell of the instance in which a hit lies.
ivec3 hit_cell(Ray ray, Hit hit) {
    if (is_of_kind(hit.instance, KIND_VOXELS) || is_of_kind(hit.instance, KIND_LAYERS)) return hit.cell;
    return ivec3(vec4(ray.origin + hit.t * ray.direction, 1) * load_instance(hit.instance).to_cells);
}

// Ambient occlusion from the adjacent voxels alone: near 0 in a tight corner, and 1 on open ground and for other kinds.
float corner_ao(Hit hit, Surface surface) {
    return is_of_kind(hit.instance, KIND_VOXELS) ? voxels_corner_ao(hit, surface) : 1;
}

// Whether the hit voxel's data is reused from an earlier animation frame.
bool is_reused(Hit hit) {
    return is_of_kind(hit.instance, KIND_VOXELS) && voxels_reused(hit);
}

// Returns the transmittance of the hit object for a shadow ray, which is not refracted. `t` is where the ray's search
// began, and is moved past the object.
vec3 transmit_shadow(Ray ray, Hit hit, inout float t) {
    vec3 tint = vec3(0);
    BY_KIND(hit.instance, tint =, transmit_shadow, (ray, hit, t));
    return tint;
}

// Follows a ray that has just entered glass at `hit` to where the glass ends, and refracts it there by `ior`. The ray
// then starts just outside the glass, or just inside the solid behind it.
void refract_through(inout Ray ray, Hit hit, float ior) {
    BY_KIND(hit.instance, , refract_through, (ray, hit, ior));
}

#endif
