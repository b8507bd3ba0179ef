// What the kinds share in describing a hit. src/codec/packed.rs has the layouts of a paint and a material.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

#include "color.glsl"
#include "lobes.glsl"

// A stored colour and material, with the instance's overrides.
Material repainted(Instance instance, vec3 srgb, uvec2 words) {
    vec4 stored = GLOSS || GLASS ? unpackUnorm4x8(words.x) : vec4(0, 1, 0, 0);
    vec4 shares = mix(instance.material, vec4(stored.xyz, 1 + 3 * stored.w), lessThan(instance.material, vec4(0)));
    float emission = instance.emission < 0 ? uintBitsToFloat(words.y) : instance.emission;
    return Material(paint_color(srgb) * instance.tint, emission, shares.x, shares.y, GLASS ? shares.z : 0, shares.w, false);
}

uvec2 material_words(Instance instance, uint material) {
    uint address = instance.base + HEADER_WORDS + MATERIAL_WORDS * material;
    return uvec2(word(address), word(address + 1));
}

Material paint_material(Instance instance, uint paint) {
    return repainted(instance, unpackUnorm4x8(paint).rgb, material_words(instance, paint >> 24));
}

vec3 unit_axis(vec3 values, float chosen) {
    return values.x == chosen ? vec3(1, 0, 0) : values.y == chosen ? vec3(0, 1, 0) : vec3(0, 0, 1);
}

// Rounding grows with the numbers involved, so a safe distance from a face does too.
float rounding_margin(vec3 position, vec4 plane, float cell_size) {
    return 2e-6 * (max3(abs(position)) + cell_size * (abs(plane.w) + 256));
}

// A ray comes into a box by the face whose plane it crosses last. A point p is on that if `dot(face, vec4(p, 1))` is 0.
vec4 entry_face(Ray local, vec3 low, vec3 high) {
    vec3 faces = mix(low, high, lessThan(local.direction, vec3(0)));
    vec3 entries = mix((faces - local.origin) / local.direction, vec3(-FAR), lessThan(abs(local.direction), vec3(1e-20)));
    vec3 axis = unit_axis(entries, max3(entries));
    return vec4(axis, -dot(axis, faces));
}

// All but the colour and the material, for a face that is given among the cells.
Surface flat_surface(Ray ray, float t, Instance instance, vec4 face) {
    vec4 plane = instance.to_cells * face.xyz;
    Surface surface;
    surface.grain = inversesqrt(dot(plane.xyz, plane.xyz));
    surface.normal = plane.xyz * (dot(plane.xyz, ray.direction) < 0 ? surface.grain : -surface.grain);
    // Put back onto the face, where a long ray or a start inside the solid has left it off.
    vec3 position = ray.origin + t * ray.direction;
    surface.position = position - plane.xyz * (dot(plane, vec4(position, 1)) + face.w) * surface.grain * surface.grain;
    surface.lift = surface.normal * rounding_margin(position, plane, surface.grain);
    return surface;
}

// A smooth surface does not shimmer, however small its cells are in the picture.
float smooth_grain(float cell_size, float t) {
    return max(cell_size, 2.5 * footprint(t));
}

// The time in which a ray gets safely past a cell's face, which it meets at `t`.
float time_margin(Ray ray, float t, Instance instance) {
    return 4e-6 * (max3(abs(ray.origin)) + t) + 0.002 / length(ray_in_cells(ray, instance).direction);
}

// A ray inside glass has reached its far side, whose normal faces `outwards`. Returns whether it got out.
// One that is reflected again and again is let out where it is.
bool leave_glass(inout Ray ray, vec3 outwards, float margin, float ior, inout int reflections) {
    vec3 bent = refract(ray.direction, -outwards, ior);
    bool is_out = bent != vec3(0) || reflections++ >= 3;
    ray.origin += outwards * (is_out ? margin : -margin);
    ray.direction = !is_out ? reflect(ray.direction, outwards) : bent == vec3(0) ? ray.direction : bent;
    return is_out;
}

#endif
