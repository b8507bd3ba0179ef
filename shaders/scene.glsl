// Rays against all instances. Passes trace with this alone, and know nothing of the kinds.
#ifndef SCENE_GLSL
#define SCENE_GLSL

#include "bvh.glsl"
#include "voxels.glsl"

// Nothing may lie before `t_min`.
Hit nearest_hit(Ray ray, float t_min, float t_max) {
    rays_cast++;
    Hit hit = Hit(t_max, NO_INSTANCE, ivec3(0), uvec2(0));
    if (SOLO) {
        if (frame.instance_count != 0) voxels_nearest(ray, 0, t_min, hit);
        return hit;
    }
    BvhProbe probe = bvh_probe(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, bvec3(false), vec2(t_min, hit.t));
        if (instance != NO_INSTANCE) voxels_nearest(ray, instance, t_min, hit);
    }
    return hit;
}

bool any_hit(Ray ray, float t_max) {
    rays_cast++;
    if (SOLO) return frame.instance_count != 0 && voxels_any(ray, 0, t_max);
    BvhProbe probe = bvh_probe(ray.origin, ray.direction, vec3(0));
    for (BvhCursor cursor = bvh_begin(); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, bvec3(false), vec2(0, t_max));
        if (instance != NO_INSTANCE && voxels_any(ray, instance, t_max)) return true;
    }
    return false;
}

// No ray of the beam hits anything before the time returned.
float clearance(Beam beam) {
    if (SOLO) return frame.instance_count != 0 ? voxels_clearance(beam, 0, FAR) : FAR;
    vec3 spread = abs(beam.across[0]) + abs(beam.across[1]);
    BvhProbe probe = bvh_probe(beam.origin, beam.direction, spread);
    float t = FAR;
    for (BvhCursor cursor = bvh_begin(); cursor.node != 0;) {
        uint instance = bvh_next(cursor, probe, lessThanEqual(abs(beam.direction), spread), vec2(0, t));
        if (instance != NO_INSTANCE) t = voxels_clearance(beam, instance, t);
    }
    return t;
}

Surface surface_at(Ray ray, Hit hit) {
    return voxels_surface(ray, hit);
}

// From 0 in a tight corner to 1 on open ground.
float openness(Hit hit, Surface surface) {
    return voxels_openness(hit, surface);
}

void cross_glass(inout Ray ray, Hit hit, float ior) {
    voxels_cross_glass(ray, hit, ior);
}

#endif
