// Voxels as a kind of geometry: what scene.glsl asks of them.
#include "surface.glsl"
#include "voxels/beam.glsl"
#include "voxels/layouts.glsl"
#include "voxels/lod.glsl"

// Thicker glass is crossed as several panes.
const int MAX_GLASS_CELLS = 2048;

bool voxels_find(inout Walk walk, Instance instance, out uvec2 leaf) {
    return HAS_LOD ? lod_trace(walk, instance, leaf) : voxels_trace(walk, instance, leaf);
}

// Replaces `hit` if this instance is nearer.
void voxels_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    if (walk_begin(walk, ray, instance, t_min, hit.t) && voxels_find(walk, instance, leaf)) {
        hit = Hit(walk.t, index, walk_cell(walk), leaf);
    }
}

bool voxels_any(Ray ray, uint index, float t_max) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    return walk_begin(walk, ray, instance, 0, t_max) && voxels_find(walk, instance, leaf);
}

// Whether an earlier frame has stored this voxel.
bool voxels_reused(Hit hit) {
    Instance instance = load_instance(hit.instance);
    return hit.leaf.x - instance.base < instance.first_own;
}

Surface voxels_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Ray local = ray_in_cells(ray, instance);
    Surface surface = flat_surface(ray, hit.t, instance, entry_face(local, vec3(hit.cell), vec3(hit.cell + 1)));
    uint paint;
    float unshaded = 1;
    if (is_coarse(hit.leaf)) {
        uint summary = summary_address(hit.leaf.x);
        paint = word(summary);
        unshaded = coarsen(surface, local, instance, hit.leaf, word(summary + 1));
    } else {
        paint = voxels_paint(instance, hit.leaf);
    }
    surface.albedo = unpackUnorm4x8(paint).rgb;
    surface.material = paint_material(instance, paint);
    surface.material.color *= unshaded;
    return surface;
}

// How open a point of a face is to the light, from the three cells that touch its nearest corner.
float voxels_openness(Hit hit, Surface surface) {
    Instance instance = load_instance(hit.instance);
    // A plane's normal turns with the transpose, and points along one axis of the cells.
    vec3 along = inverse(mat3(instance.to_cells)) * surface.normal;
    vec3 axis = unit_axis(abs(along), max3(abs(along)));
    ivec3 front = hit.cell + ivec3(axis * sign(along)), u = ivec3(axis.yzx), v = ivec3(axis.zxy);
    vec3 within = clamp(vec4(surface.position, 1) * instance.to_cells - vec3(hit.cell), 0, 1);
    vec2 point = 2 * vec2(dot(within, u), dot(within, v)) - 1;
    u *= point.x < 0 ? -1 : 1;
    v *= point.y < 0 ? -1 : 1;

    uint around = 0;
    for (int index = 1; index < 4; index++) {
        uvec2 leaf;
        around |= uint(voxels_probe(instance, front + (index & 1) * u + (index >> 1) * v, leaf)) << index;
    }
    vec2 near = point * point, shut = near * vec2(uvec2(around) >> uvec2(1, 2) & 1);
    return (1 - 0.6 * shut.x) * (1 - 0.6 * shut.y) * (around == 8 ? 1 - 0.6 * near.x * near.y : 1);
}

bool is_glass(Instance instance, ivec3 cell) {
    uvec2 leaf;
    return voxels_probe(instance, cell, leaf) && paint_material(instance, voxels_paint(instance, leaf)).glass > 0;
}

vec3 voxels_cross_pane(Ray ray, Hit hit, inout float t) {
    // A node's summary never stands for glass.
    if (is_coarse(hit.leaf)) return vec3(0);
    Instance instance = load_instance(hit.instance);
    vec3 tint = pane_tint(paint_material(instance, voxels_paint(instance, hit.leaf)), hit.t > t);
    t = time_margin(ray, hit.t, instance);
    Walk walk;
    walk_begin(walk, ray, instance, hit.t, FAR);
    walk.cell = hit.cell ^ walk.mirror;
    for (int cells = 0; tint != vec3(0) && cells < MAX_GLASS_CELLS; cells++) {
        walk_leave(walk, 0);
        if (!is_glass(instance, walk_cell(walk))) break;
    }
    t += walk.t;
    return tint;
}

void voxels_cross_glass(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    ivec3 cell = hit.cell;
    for (int reflections = 0, cells = 0;; cells++) {
        vec3 origin = vec4(ray.origin, 1) * instance.to_cells, direction = vec4(ray.direction, 0) * instance.to_cells;
        vec3 ahead = vec3(cell) + step(0, direction);
        vec3 exits = mix((ahead - origin) / direction, vec3(FAR), lessThan(abs(direction), vec3(1e-20)));
        vec3 axis = unit_axis(exits, min3(exits)), onwards = axis * sign(direction);
        uvec2 leaf;
        bool is_solid = voxels_probe(instance, cell + ivec3(onwards), leaf);
        if (is_solid && cells < MAX_GLASS_CELLS && paint_material(instance, voxels_paint(instance, leaf)).glass > 0) {
            cell += ivec3(onwards);
            continue;
        }
        vec4 plane = instance.to_cells * onwards;
        float cell_size = inversesqrt(dot(plane.xyz, plane.xyz));
        ray.origin += min3(exits) * ray.direction;
        if (leave_glass(ray, plane.xyz * cell_size, rounding_margin(ray.origin, plane, cell_size), is_solid ? 1 : ior, reflections)) return;
    }
}
