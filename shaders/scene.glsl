// Rays against all instances. Passes trace with this alone, and know nothing of the kinds.
#ifndef SCENE_GLSL
#define SCENE_GLSL

#include "bvh.glsl"
#include "field.glsl"
#include "layers.glsl"
#include "mesh.glsl"
#include "voxels.glsl"

// It is a constant unless the shot has this kind and another too. As a macro, src/gpu/specialise.rs can see that.
#define is_of_kind(instance, which) ((KINDS >> which & 1) != 0 && (KINDS == 1u << which || load_instance(instance).kind == which))

// Some kind on stage is marched, so a ray that starts nearer to its hit is much cheaper.
const bool MARCHES = (KINDS & (1 << KIND_FIELD | 1 << KIND_LAYERS)) != 0;

// Each kind has a function of this name. What it returns goes to `take`, which may be empty.
#define BY_KIND(instance, take, name, arguments) \
    if (is_of_kind(instance, KIND_VOXELS)) take voxels_##name arguments; \
    else if (is_of_kind(instance, KIND_FIELD)) take field_##name arguments; \
    else if (is_of_kind(instance, KIND_LAYERS)) take layers_##name arguments; \
    else if (is_of_kind(instance, KIND_MESH)) take mesh_##name arguments

void instance_nearest(Ray ray, uint instance, float t_min, inout Hit hit) {
    BY_KIND(instance, , nearest, (ray, instance, t_min, hit));
}

bool instance_any(Ray ray, uint instance, float t_max) {
    bool is_hit = false;
    BY_KIND(instance, is_hit =, any, (ray, instance, t_max));
    return is_hit;
}

float instance_clearance(Beam beam, uint instance, float t) {
    BY_KIND(instance, t =, clearance, (beam, instance, t));
    return t;
}

Hit nearest_hit(Ray ray, Start start, float t_max) {
    rays_cast++;
    Hit hit = Hit(t_max, NO_INSTANCE, ivec3(0), uvec2(0));
    if (KINDS == 0) return hit;
    if (SOLO) {
        if (frame.instance_count != 0) instance_nearest(ray, 0, start.t, hit);
        return hit;
    }
    BvhProbe probe = bvh_probe(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(start.node); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, bvec3(false), vec2(start.t, hit.t));
        if (instance != NO_INSTANCE) instance_nearest(ray, instance, start.t, hit);
        break_early(cursor.node == 0);
    }
    return hit;
}

bool any_hit(Ray ray, float t_max) {
    rays_cast++;
    if (SOLO) return frame.instance_count != 0 && instance_any(ray, 0, t_max);
    BvhProbe probe = bvh_probe(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(1); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, bvec3(false), vec2(0, t_max));
        if (instance != NO_INSTANCE && instance_any(ray, instance, t_max)) return true;
        break_early(cursor.node == 0);
    }
    return false;
}

// Where all rays of the beam can start. The time is FAR if they hit nothing.
Start clearance(Beam beam) {
    if (SOLO) return Start(frame.instance_count != 0 ? instance_clearance(beam, 0, FAR) : FAR, 1);
    vec3 spread = abs(beam.across[0]) + abs(beam.across[1]);
    bvec3 astride = lessThanEqual(abs(beam.direction), spread);
    BvhProbe probe = bvh_probe(beam.origin, beam.direction, spread);
    Start start = Start(FAR, bvh_entry(probe, astride));
    for (BvhCursor cursor = bvh_begin(start.node); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, astride, vec2(0, start.t));
        if (instance != NO_INSTANCE) start.t = instance_clearance(beam, instance, start.t);
    }
    return start;
}

Surface surface_at(Ray ray, Hit hit) {
    Surface surface;
    BY_KIND(hit.instance, surface =, surface, (ray, hit));
    return surface;
}

// From 0 in a tight corner between voxels to 1 on open ground.
float openness(Hit hit, Surface surface) {
    return is_of_kind(hit.instance, KIND_VOXELS) ? voxels_openness(hit, surface) : 1;
}

// Whether an earlier frame has stored what was hit.
bool is_reused(Hit hit) {
    return is_of_kind(hit.instance, KIND_VOXELS) && voxels_reused(hit);
}

// The share of a straight ray that gets through what it has hit. It moves the start `t` of its search past that.
vec3 cross_pane(Ray ray, Hit hit, inout float t) {
    vec3 tint = vec3(0);
    BY_KIND(hit.instance, tint =, cross_pane, (ray, hit, t));
    return tint;
}

// Carries a ray that has just entered glass at `hit` to where the glass ends, bent by `ior`. It is then
// just outside, or just inside the solid behind.
void cross_glass(inout Ray ray, Hit hit, float ior) {
    BY_KIND(hit.instance, , cross_glass, (ray, hit, ior));
}

#endif
