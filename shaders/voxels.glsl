// Voxels, in whichever layout the pipeline is specialised to.
#include "voxels/grid.glsl"
#include "voxels/hyper.glsl"

bool voxels_trace(inout Walk walk, uint instance, out uvec2 leaf) {
    return LAYOUT == LAYOUT_HYPER ? hyper_trace(walk, instance, leaf) : grid_trace(walk, instance, leaf);
}

// Replaces `hit` if this instance is nearer.
void voxels_nearest(Ray ray, uint instance, inout Hit hit) {
    Walk walk;
    uvec2 leaf;
    if (walk_begin(walk, ray, instance, hit.t) && voxels_trace(walk, instance, leaf)) {
        hit = Hit(walk.t, instance, walk_cell(walk), leaf);
    }
}

bool voxels_any(Ray ray, uint instance, float t_max) {
    Walk walk;
    uvec2 leaf;
    return walk_begin(walk, ray, instance, t_max) && voxels_trace(walk, instance, leaf);
}

uint voxels_paint(Hit hit) {
    return LAYOUT == LAYOUT_HYPER ? hyper_paint(instances[hit.instance].base, hit.leaf) : grid_paint(hit.leaf);
}

Surface voxels_surface(Ray ray, Hit hit) {
    vec4 rows[3] = instances[hit.instance].to_cells;
    mat3x4 to_cells = mat3x4(rows[0], rows[1], rows[2]);
    vec3 origin = vec4(ray.origin, 1) * to_cells, direction = vec4(ray.direction, 0) * to_cells;

    // The ray came in by the face whose plane it crossed last.
    vec3 faces = vec3(hit.cell) + vec3(lessThan(direction, vec3(0)));
    vec3 entries = mix((faces - origin) / direction, vec3(-FAR), lessThan(abs(direction), vec3(1e-20)));
    float last = max3(entries);
    vec4 plane = entries.x == last ? rows[0] - vec4(0, 0, 0, faces.x)
               : entries.y == last ? rows[1] - vec4(0, 0, 0, faces.y)
                                   : rows[2] - vec4(0, 0, 0, faces.z);
    plane *= (dot(plane.xyz, ray.direction) < 0 ? 1 : -1) * inversesqrt(dot(plane.xyz, plane.xyz));

    Surface surface;
    surface.position = ray.origin + hit.t * ray.direction;
    surface.normal = plane.xyz;
    // Rounding grows with the numbers involved, so the lift does too.
    float magnitude = max3(abs(surface.position)) + abs(plane.w) + hit.t;
    surface.lift = plane.xyz * (4e-6 * magnitude + 1e-3 * inversesqrt(dot(rows[0].xyz, rows[0].xyz) + dot(rows[1].xyz, rows[1].xyz) + dot(rows[2].xyz, rows[2].xyz)));
    surface.paint = voxels_paint(hit);
    return surface;
}
