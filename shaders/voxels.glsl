// Voxels, in whichever layout the pipeline is specialised to.
#include "voxels/grid.glsl"
#include "voxels/hyper.glsl"
#include "voxels/octree.glsl"

const bool IS_OCTREE = LAYOUT == LAYOUT_SVO || LAYOUT == LAYOUT_THESIS;

bool voxels_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_trace(walk, instance, leaf);
    return IS_OCTREE ? octree_trace(walk, instance, leaf) : grid_trace(walk, instance, leaf);
}

uint voxels_paint(Instance instance, uvec2 leaf) {
    if (LAYOUT == LAYOUT_HYPER) return hyper_paint(instance.base, leaf);
    return IS_OCTREE ? octree_paint(instance.base, leaf) : grid_paint(instance.base, leaf);
}

// Whether an earlier frame has stored this voxel. In each layout, a leaf begins with its address.
bool voxels_reused(Hit hit) {
    Instance instance = load_instance(hit.instance);
    return hit.leaf.x - instance.base < instance.first_own;
}

// Replaces `hit` if this instance is nearer.
void voxels_nearest(Ray ray, uint index, inout Hit hit) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    if (walk_begin(walk, ray, instance, hit.t) && voxels_trace(walk, instance, leaf)) {
        hit = Hit(walk.t, index, walk_cell(walk), leaf);
    }
}

bool voxels_any(Ray ray, uint index, float t_max) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    return walk_begin(walk, ray, instance, t_max) && voxels_trace(walk, instance, leaf);
}

Surface voxels_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    mat3x4 to_cells = instance.to_cells;
    vec3 origin = vec4(ray.origin, 1) * to_cells, direction = vec4(ray.direction, 0) * to_cells;

    // The ray came in by the face whose plane it crossed last.
    vec3 faces = vec3(hit.cell) + vec3(lessThan(direction, vec3(0)));
    vec3 entries = mix((faces - origin) / direction, vec3(-FAR), lessThan(abs(direction), vec3(1e-20)));
    float last = max3(entries);
    vec3 axis = entries.x == last ? vec3(1, 0, 0) : entries.y == last ? vec3(0, 1, 0) : vec3(0, 0, 1);
    vec4 plane = to_cells * axis;
    float cell_size = inversesqrt(dot(plane.xyz, plane.xyz));

    Surface surface;
    surface.position = ray.origin + hit.t * ray.direction;
    surface.normal = plane.xyz * (dot(axis, direction) < 0 ? cell_size : -cell_size);
    // Rounding grows with the numbers involved, so the lift does too.
    float magnitude = max3(abs(surface.position)) + hit.t + cell_size * (abs(plane.w) + 256);
    surface.lift = surface.normal * 2e-6 * magnitude;
    surface.paint = voxels_paint(instance, hit.leaf);
    return surface;
}
