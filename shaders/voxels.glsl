// Voxels as a kind of geometry: what scene.glsl asks of them.
#include "voxels/beam.glsl"
#include "voxels/layouts.glsl"

// Replaces `hit` if this instance is nearer.
void voxels_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    if (walk_begin(walk, ray, instance, t_min, hit.t) && voxels_trace(walk, instance, leaf)) {
        hit = Hit(walk.t, index, walk_cell(walk), leaf);
    }
}

bool voxels_any(Ray ray, uint index, float t_max) {
    Instance instance = load_instance(index);
    Walk walk;
    uvec2 leaf;
    return walk_begin(walk, ray, instance, 0, t_max) && voxels_trace(walk, instance, leaf);
}

// Whether an earlier frame has stored this voxel.
bool voxels_reused(Hit hit) {
    Instance instance = load_instance(hit.instance);
    return hit.leaf.x - instance.base < instance.first_own;
}

vec3 unit_axis(vec3 values, float chosen) {
    return values.x == chosen ? vec3(1, 0, 0) : values.y == chosen ? vec3(0, 1, 0) : vec3(0, 0, 1);
}

// Rounding grows with the numbers involved, so a safe distance from a face does too.
float rounding_margin(vec3 position, vec4 plane, float cell_size) {
    return 2e-6 * (max3(abs(position)) + cell_size * (abs(plane.w) + 256));
}

Surface voxels_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    vec3 origin = vec4(ray.origin, 1) * instance.to_cells, direction = vec4(ray.direction, 0) * instance.to_cells;
    // The ray came in by the face whose plane it crossed last.
    vec3 faces = vec3(hit.cell) + vec3(lessThan(direction, vec3(0)));
    vec3 entries = mix((faces - origin) / direction, vec3(-FAR), lessThan(abs(direction), vec3(1e-20)));
    vec3 axis = unit_axis(entries, max3(entries));
    vec4 plane = instance.to_cells * axis;

    Surface surface;
    surface.grain = inversesqrt(dot(plane.xyz, plane.xyz));
    surface.normal = plane.xyz * (dot(axis, direction) < 0 ? surface.grain : -surface.grain);
    // Put back onto the face, where a long ray or a start inside the voxel has left it off.
    vec3 position = ray.origin + hit.t * ray.direction;
    surface.position = position - plane.xyz * (dot(plane, vec4(position, 1)) - dot(axis, faces)) * surface.grain * surface.grain;
    surface.lift = surface.normal * rounding_margin(position, plane, surface.grain);
    uint paint = voxels_paint(instance, hit.leaf);
    surface.albedo = unpackUnorm4x8(paint).rgb;
    surface.material = voxels_material(instance, paint);
    return surface;
}

// How open a point of a face is to the light, from the eight cells around the one in front of it.
float voxels_openness(Hit hit, Surface surface) {
    Instance instance = load_instance(hit.instance);
    // A plane's normal turns with the transpose, and points along one axis of the cells.
    vec3 along = inverse(mat3(instance.to_cells)) * surface.normal;
    vec3 axis = unit_axis(abs(along), max3(abs(along)));
    ivec3 front = hit.cell + ivec3(axis * sign(along)), u = ivec3(axis.yzx), v = ivec3(axis.zxy);
    vec3 within = clamp(vec4(surface.position, 1) * instance.to_cells - vec3(hit.cell), 0, 1);
    vec2 point = vec2(dot(within, u), dot(within, v));

    uint around = 0;
    for (int index = 0; index < 9; index += index == 3 ? 2 : 1) {
        uvec2 leaf;
        around |= uint(voxels_probe(instance, front + (index % 3 - 1) * u + (index / 3 - 1) * v, leaf)) << index;
    }
    vec4 corners = vec4(uvec4(around) >> uvec4(0, 2, 6, 8) & 1);
    vec4 sides = vec4(uvec4(around) >> uvec4(3, 5, 1, 7) & 1);
    vec4 shut = sides.xyxy + sides.zzww + max(corners, sides.xyxy * sides.zzww);
    vec2 rows = mix(shut.xz, shut.yw, point.x);
    return 1 - mix(rows.x, rows.y, point.y) / 3;
}

// Carries a ray that has just entered glass at `hit` to where the glass ends, bent by `ior`. It is then
// just outside, or just inside the solid behind.
void voxels_cross_glass(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    ivec3 cell = hit.cell;
    // A ray that is reflected inside again and again is let out where it is.
    for (int reflections = 0;;) {
        vec3 origin = vec4(ray.origin, 1) * instance.to_cells, direction = vec4(ray.direction, 0) * instance.to_cells;
        vec3 ahead = vec3(cell) + step(0, direction);
        vec3 exits = mix((ahead - origin) / direction, vec3(FAR), lessThan(abs(direction), vec3(1e-20)));
        vec3 axis = unit_axis(exits, min3(exits)), onwards = axis * sign(direction);
        uvec2 leaf;
        bool is_solid = voxels_probe(instance, cell + ivec3(onwards), leaf);
        if (is_solid && voxels_material(instance, voxels_paint(instance, leaf)).glass > 0) {
            cell += ivec3(onwards);
            continue;
        }
        vec4 plane = instance.to_cells * onwards;
        float cell_size = inversesqrt(dot(plane.xyz, plane.xyz));
        vec3 outwards = plane.xyz * cell_size, bent = is_solid ? ray.direction : refract(ray.direction, -outwards, ior);
        ray.origin += min3(exits) * ray.direction;
        if (bent == vec3(0) && reflections++ < 3) {
            ray.direction = reflect(ray.direction, outwards);
        } else {
            ray = Ray(ray.origin + outwards * rounding_margin(ray.origin, plane, cell_size), bent == vec3(0) ? ray.direction : bent);
            return;
        }
    }
}
