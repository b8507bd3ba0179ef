// Helpers with which all kinds of geometry turn a hit into a `Surface`. src/codec/packed.rs has the layouts of a
// paint and of a material.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

#include "color.glsl"
#include "bsdf.glsl"

// The rounding error of a position relative to its size, with room to spare: about 16 units in the last place.
const float POSITION_EPSILON = 2e-6;
// The same for a point that is found as `origin + t * direction`.
const float RAY_EPSILON = 2 * POSITION_EPSILON;

// Decodes a stored colour and material, and applies the instance's tint and overrides.
Material decode_material(Instance instance, vec3 srgb, uvec2 words) {
    vec4 stored = GLOSSY || GLASS ? unpackUnorm4x8(words.x) : vec4(0, 1, 0, 0);
    vec4 values = mix(instance.material, vec4(stored.xyz, 1 + IOR_RANGE * stored.w),
        lessThan(instance.material, vec4(0)));
    float emission = instance.emission < 0 ? uintBitsToFloat(words.y) : instance.emission;
    return Material(linear_albedo(srgb) * instance.tint, emission, values.x, values.y, GLASS ? values.z : 0, values.w,
        false);
}

uvec2 material_words(Instance instance, uint material) {
    uint address = instance.base + HEADER_WORDS + MATERIAL_WORDS * material;
    return uvec2(load_word(address), load_word(address + 1));
}

Material paint_material(Instance instance, uint paint) {
    return decode_material(instance, unpackUnorm4x8(paint).rgb,
        material_words(instance, paint >> PAINT_MATERIAL_SHIFT));
}

// Returns the unit vector along the first axis on which `values` equals `chosen`.
vec3 unit_axis(vec3 values, float chosen) {
    return values.x == chosen ? vec3(1, 0, 0) : values.y == chosen ? vec3(0, 1, 0) : vec3(0, 0, 1);
}

// Returns a safe distance from a face, in world space. It grows with the coordinates, as their rounding error does.
float rounding_margin(vec3 position, vec4 plane, float cell_size) {
    // Allows for the rounding of coordinates in cell space, even where the instance is at the origin.
    const float MIN_CELLS = 256;
    return POSITION_EPSILON * (max3(abs(position)) + cell_size * (abs(plane.w) + MIN_CELLS));
}

// Returns the plane of the face by which a ray enters a box, which is the last of the near planes that it crosses. A
// point p is on the plane if `dot(face, vec4(p, 1))` is 0.
vec4 entry_face(Ray local, vec3 low, vec3 high) {
    vec3 faces = mix(low, high, lessThan(local.direction, vec3(0)));
    vec3 entries = mix((faces - local.origin) / local.direction, vec3(-FAR),
        lessThan(abs(local.direction), vec3(MIN_DIRECTION)));
    vec3 axis = unit_axis(entries, max3(entries));
    return vec4(axis, -dot(axis, faces));
}

// Returns the surface of a flat face, without albedo or material. `face` is its plane in cell space.
Surface flat_surface(Ray ray, float t, Instance instance, vec4 face) {
    vec4 plane = instance.to_cells * face.xyz;
    Surface surface;
    surface.feature_size = inversesqrt(dot(plane.xyz, plane.xyz));
    surface.normal = plane.xyz * (dot(plane.xyz, ray.direction) < 0 ? surface.feature_size : -surface.feature_size);
    // Project the point onto the face, since a long ray or a start inside the solid leaves it off the plane.
    vec3 position = ray.origin + t * ray.direction;
    surface.position = position
        - plane.xyz * (dot(plane, vec4(position, 1)) + face.w) * surface.feature_size * surface.feature_size;
    surface.ray_offset = surface.normal * rounding_margin(position, plane, surface.feature_size);
    return surface;
}

// Returns the feature size of a smooth surface. Such a surface does not shimmer however small its cells are in the
// picture, so the size is never less than a few pixels.
float smooth_feature_size(float cell_size, float t) {
    const float MIN_PIXELS = 2.5;
    return max(cell_size, MIN_PIXELS * pixel_footprint(t));
}

// Returns the step in `t` that takes a ray safely past a cell's face, which it meets at `t`.
float time_margin(Ray ray, float t, Instance instance) {
    const float MARGIN_CELLS = 0.002;
    return RAY_EPSILON * (max3(abs(ray.origin)) + t) + MARGIN_CELLS / length(ray_in_cells(ray, instance).direction);
}

// Refracts a ray out of glass at a face with the normal `outwards`, or reflects it back in if the reflection is total.
// Returns whether the ray got out. After a few internal reflections it is let out unbent.
bool refract_out(inout Ray ray, vec3 outwards, float margin, float ior, inout int reflections) {
    const int MAX_INTERNAL_REFLECTIONS = 3;
    vec3 refracted = refract(ray.direction, -outwards, ior);
    bool is_out = refracted != vec3(0) || reflections++ >= MAX_INTERNAL_REFLECTIONS;
    ray.origin += outwards * (is_out ? margin : -margin);
    ray.direction = !is_out ? reflect(ray.direction, outwards) : refracted == vec3(0) ? ray.direction : refracted;
    return is_out;
}

#endif
