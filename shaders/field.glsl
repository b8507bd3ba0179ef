// Signed distance fields. This file implements the queries of scene.glsl for them.
#include "cell_beam.glsl"
#include "field/march.glsl"
#include "surface.glsl"

// In cells. Secondary rays start this far off the surface, since the filtered normal is not exactly the surface's.
const float FIELD_RAY_OFFSET = 0.12;
// A beam is marched for at most this many steps, and only while a step is longer than this many cells.
const int MAX_BEAM_STEPS = 200;
const float MIN_BEAM_STEP = 0.3;

// Returns the time within the interval `t` at which the ray crosses the surface, or FAR. `side` is 1 for a ray that
// starts outside, and -1 for one that starts inside.
float field_intersect(Ray ray, Instance instance, vec2 t, float side) {
    Ray local = ray_in_cells(ray, instance);
    t = intersect_box(local, vec3(instance.low), vec3(instance.high), t);
    if (!(t.x < t.y)) return FAR;
    float cells_per_t = length(local.direction);
    vec3 start = clamp(local.origin + t.x * local.direction, vec3(instance.low), vec3(instance.high));
    float max_cells = min((t.y - t.x) * cells_per_t, distance(vec3(instance.low), vec3(instance.high)));
    FieldInstance sdf = load_field_instance(instance);
    vec3 direction = local.direction / cells_per_t;
    float hit_cells = IS_APPROXIMATE && side > 0
        ? sdf_march_approximate(sdf, start, direction, max_cells) : sdf_march(sdf, start, direction, max_cells, side);
    return hit_cells <= max_cells ? t.x + hit_cells / cells_per_t : FAR;
}

void field_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    float t = field_intersect(ray, load_instance(index), vec2(t_min, hit.t), 1);
    if (t < hit.t) hit = Hit(t, index, ivec3(0), uvec2(0));
}

bool field_any(Ray ray, uint index, float t_max) {
    return field_intersect(ray, load_instance(index), vec2(0, t_max), 1) < FAR;
}

// Cone marching: sphere traces along the beam's axis, with the beam's radius taken off each distance.
float field_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 is_negative;
    CellBeam cell_beam = beam_in_cells(beam, instance, is_negative);
    vec2 t = beam_intersect_box(cell_beam, is_negative, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    FieldInstance sdf = load_field_instance(instance);
    Ray axis = ray_in_cells(Ray(beam.origin, beam.direction), instance);
    float radius_per_t = 0.5 * distance(cell_beam.max_direction, cell_beam.min_direction);
    float cells_per_t = length(cell_beam.max_direction);
    for (int steps = 0; steps < MAX_BEAM_STEPS && t.x < t.y; steps++) {
        steps_taken++;
        float free_distance = sdf_safe_step(sdf, axis.origin + t.x * axis.direction, axis.direction, 1).y
            - radius_per_t * t.x;
        if (!(free_distance > MIN_BEAM_STEP)) break;
        t.x += free_distance / cells_per_t;
    }
    return t.x < t.y ? t.x : t_max;
}

// Returns the normal in world space, and the length of a cell along it.
vec4 field_normal(Instance instance, vec3 position) {
    vec3 gradient = sdf_filtered(load_field_instance(instance), vec4(position, 1) * instance.to_cells).xyz;
    vec3 scaled_normal = mat3(instance.to_cells) * (gradient == vec3(0) ? vec3(0, 1, 0) : normalize(gradient));
    return vec4(scaled_normal, 1) / length(scaled_normal);
}

Surface field_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Surface surface;
    surface.position = ray.origin + hit.t * ray.direction;
    vec4 normal = IS_APPROXIMATE
        ? vec4(-ray.direction, 1 / length(ray_in_cells(ray, instance).direction))
        : field_normal(instance, surface.position);
    surface.normal = normal.xyz;
    surface.ray_offset = normal.xyz
        * (FIELD_RAY_OFFSET * normal.w + RAY_EPSILON * (max3(abs(surface.position)) + hit.t));
    surface.feature_size = smooth_feature_size(normal.w, hit.t);
    FieldInstance sdf = load_field_instance(instance);
    // A field's paint is the word before its mip.
    surface.albedo = unpackUnorm4x8(load_word(mip_address(sdf.source) - 1)).rgb;
    if (DEFORMED && sdf.morph > 0) {
        surface.albedo = mix(surface.albedo, unpackUnorm4x8(load_word(mip_address(sdf.target) - 1)).rgb, sdf.morph);
    }
    surface.material = decode_material(instance, surface.albedo, material_words(instance, 0));
    return surface;
}

// Returns the step in `t` that takes a ray clear of the surface that it starts on.
float field_margin(Ray ray, Instance instance) {
    return 2 * FIELD_RAY_OFFSET / length(ray_in_cells(ray, instance).direction);
}

vec3 field_transmit_shadow(Ray ray, Hit hit, inout float t) {
    Instance instance = load_instance(hit.instance);
    vec3 tint = shadow_tint(field_surface(ray, hit).material, hit.t > t);
    float margin = field_margin(ray, instance);
    float end = tint != vec3(0) ? field_intersect(ray, instance, vec2(hit.t + margin, FAR), -1) : FAR;
    t = margin + (end < FAR ? end : hit.t);
    return tint;
}

void field_refract_through(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    float margin = field_margin(ray, instance);
    for (int reflections = 0;;) {
        float t = field_intersect(ray, instance, vec2(margin, FAR), -1);
        ray.origin += (t < FAR ? t : margin) * ray.direction;
        vec4 normal = field_normal(instance, ray.origin);
        // A ray that only grazed the glass is already outside, and is not bent.
        if (refract_out(ray, normal.xyz, FIELD_RAY_OFFSET * normal.w,
                dot(normal.xyz, ray.direction) > 0 ? ior : 1, reflections)) {
            return;
        }
    }
}
