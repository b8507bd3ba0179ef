// Voxels. This file implements the queries of scene.glsl for them, in any of their layouts.
#include "surface.glsl"
#include "voxels/beam.glsl"
#include "voxels/layouts.glsl"
#include "voxels/lod.glsl"

// The most cells of glass that are crossed in one go. Thicker glass counts as several panes.
const int MAX_GLASS_CELLS = 2048;

// Steps to the first voxel or, with level of detail, to the first node that stands in for its voxels.
bool voxels_find(inout Dda dda, Instance instance, out uvec2 leaf) {
    return HAS_LOD ? lod_trace(dda, instance, leaf) : voxels_trace(dda, instance, leaf);
}

void voxels_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    Instance instance = load_instance(index);
    Dda dda;
    uvec2 leaf;
    if (dda_begin(dda, ray, instance, t_min, hit.t) && voxels_find(dda, instance, leaf)) {
        hit = Hit(dda.t, index, dda_cell(dda), leaf);
    }
}

bool voxels_any(Ray ray, uint index, float t_max) {
    Instance instance = load_instance(index);
    Dda dda;
    uvec2 leaf;
    return dda_begin(dda, ray, instance, 0, t_max) && voxels_find(dda, instance, leaf);
}

// Whether the hit voxel's data is reused from an earlier animation frame.
bool voxels_reused(Hit hit) {
    Instance instance = load_instance(hit.instance);
    return hit.leaf.x - instance.base < instance.first_new_word
        || LAYOUT == LAYOUT_HYPER && hyper_brick_is_reused(hit.leaf);
}

Surface voxels_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Ray local = ray_in_cells(ray, instance);
    Surface surface = flat_surface(ray, hit.t, instance, entry_face(local, vec3(hit.cell), vec3(hit.cell + 1)));
    uint paint;
    float self_shadowing = 1;
    if (is_summary_hit(hit.leaf)) {
        uint summary = summary_address(hit.leaf.x);
        paint = load_word(summary);
        self_shadowing = apply_summary(surface, local, instance, hit.leaf, load_word(summary + 1));
    } else {
        paint = voxels_paint(instance, hit.leaf);
    }
    surface.albedo = unpackUnorm4x8(paint).rgb;
    surface.material = paint_material(instance, paint);
    surface.material.color *= self_shadowing;
    return surface;
}

// The fraction of the light that one adjacent voxel blocks, right beside it.
const float NEIGHBOUR_OCCLUSION = 0.6;
// In the mask of occupied neighbours, bits 1 and 2 are the two sides and bit 3 is the diagonal.
const uint ONLY_DIAGONAL = 8;

// Returns the ambient occlusion of a point on a face, from the three cells in front of the face that touch its nearest
// corner. 1 is unoccluded.
float voxels_corner_ao(Hit hit, Surface surface) {
    Instance instance = load_instance(hit.instance);
    // A normal transforms by the inverse transpose. In cell space it points along one axis.
    vec3 local_normal = inverse(mat3(instance.to_cells)) * surface.normal;
    vec3 axis = unit_axis(abs(local_normal), max3(abs(local_normal)));
    ivec3 front = hit.cell + ivec3(axis * sign(local_normal)), u = ivec3(axis.yzx), v = ivec3(axis.zxy);
    vec3 in_cell = clamp(vec4(surface.position, 1) * instance.to_cells - vec3(hit.cell), 0, 1);
    vec2 point = 2 * vec2(dot(in_cell, u), dot(in_cell, v)) - 1;
    u *= point.x < 0 ? -1 : 1;
    v *= point.y < 0 ? -1 : 1;

    uint neighbours = 0;
    for (int index = 1; index < 4; index++) {
        uvec2 leaf;
        neighbours |= uint(voxels_probe(instance, front + (index & 1) * u + (index >> 1) * v, leaf)) << index;
    }
    vec2 closeness = point * point, occlusion = closeness * vec2(uvec2(neighbours) >> uvec2(1, 2) & 1);
    return (1 - NEIGHBOUR_OCCLUSION * occlusion.x) * (1 - NEIGHBOUR_OCCLUSION * occlusion.y)
        * (neighbours == ONLY_DIAGONAL ? 1 - NEIGHBOUR_OCCLUSION * closeness.x * closeness.y : 1);
}

bool is_glass(Instance instance, ivec3 cell) {
    uvec2 leaf;
    return voxels_probe(instance, cell, leaf) && paint_material(instance, voxels_paint(instance, leaf)).glass > 0;
}

vec3 voxels_transmit_shadow(Ray ray, Hit hit, inout float t) {
    // A node that holds glass is never replaced by its summary, so a hit on a summary is opaque.
    if (is_summary_hit(hit.leaf)) return vec3(0);
    Instance instance = load_instance(hit.instance);
    vec3 tint = shadow_tint(paint_material(instance, voxels_paint(instance, hit.leaf)), hit.t > t);
    t = time_margin(ray, hit.t, instance);
    Dda dda;
    dda_begin(dda, ray, instance, hit.t, FAR);
    dda.cell = hit.cell ^ dda.mirror;
    for (int cells = 0; tint != vec3(0) && cells < MAX_GLASS_CELLS; cells++) {
        dda_step_cube(dda, 0);
        if (!is_glass(instance, dda_cell(dda))) break;
    }
    t += dda.t;
    return tint;
}

void voxels_refract_through(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    ivec3 cell = hit.cell;
    for (int reflections = 0, cells = 0;; cells++) {
        vec3 origin = vec4(ray.origin, 1) * instance.to_cells, direction = vec4(ray.direction, 0) * instance.to_cells;
        vec3 exit_planes = vec3(cell) + step(0, direction);
        vec3 exits = mix((exit_planes - origin) / direction, vec3(FAR), lessThan(abs(direction), vec3(MIN_DIRECTION)));
        vec3 axis = unit_axis(exits, min3(exits)), cell_step = axis * sign(direction);
        uvec2 leaf;
        bool is_solid = voxels_probe(instance, cell + ivec3(cell_step), leaf);
        if (is_solid && cells < MAX_GLASS_CELLS && paint_material(instance, voxels_paint(instance, leaf)).glass > 0) {
            cell += ivec3(cell_step);
            continue;
        }
        vec4 plane = instance.to_cells * cell_step;
        float cell_size = inversesqrt(dot(plane.xyz, plane.xyz));
        ray.origin += min3(exits) * ray.direction;
        if (refract_out(ray, plane.xyz * cell_size, rounding_margin(ray.origin, plane, cell_size), is_solid ? 1 : ior,
            reflections)) {
            return;
        }
    }
}
