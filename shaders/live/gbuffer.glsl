// The G-buffer, which has a fragment for each pixel, in images of four words:
//
//   geometry   | x | y | z | the normal, folded onto an octahedron, in 2 x 16 bits |
//   materials  | red, green | blue, emission | metal, roughness, glass, ior | openness, place, is_medium |
//
// Most passes compare surfaces, and read only the first. Where there is glass, a third has the way into it:
//
//   hits       | the instance | the cell's x, y | its z | the time |
#ifndef GBUFFER_GLSL
#define GBUFFER_GLSL

#include "live/fragment.glsl"

INPUT(rgba32ui) uimage2D geometry;
INPUT(rgba32ui) uimage2D materials;
INPUT(rgba32ui) uimage2D hits;

struct Geometry {
    vec3 position;
    vec3 normal;
};

// Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors" (2014). The axes stay exact.
uint pack_normal(vec3 normal) {
    vec2 folded = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    return packSnorm2x16(normal.z >= 0 ? folded : (1 - abs(folded.yx)) * (2 * step(0, folded) - 1));
}

vec3 unpack_normal(uint bits) {
    vec2 folded = unpackSnorm2x16(bits);
    float z = 1 - abs(folded.x) - abs(folded.y);
    return normalize(vec3(folded + min(z, 0) * (2 * step(0, folded) - 1), z));
}

uvec4 pack_geometry(Fragment fragment) {
    return uvec4(floatBitsToUint(fragment.position), pack_normal(fragment.normal));
}

uvec4 pack_material(Fragment fragment) {
    Material material = fragment.material;
    uint shares = GLOSS || GLASS ? packUnorm4x8(vec4(material.metal, material.roughness, material.glass, (material.ior - 1) / 3)) : 0;
    return uvec4(packHalf2x16(material.color.rg), packHalf2x16(vec2(material.color.b, material.emission)), shares,
        uint(255 * fragment.openness + 0.5) | fragment.place << 8 | uint(material.is_medium) << 10);
}

uvec4 pack_hit(Hit hit) {
    return uvec4(hit.instance, hit.cell.x | hit.cell.y << 16, hit.cell.z, floatBitsToUint(hit.t));
}

Hit load_hit(ivec2 pixel) {
    uvec4 words = GLASS ? imageLoad(hits, pixel) : uvec4(0);
    return Hit(uintBitsToFloat(words.w), words.x, ivec3(words.y & 0xffff, words.y >> 16, words.z), uvec2(0));
}

Geometry load_geometry(ivec2 pixel) {
    uvec4 words = imageLoad(geometry, pixel);
    return Geometry(uintBitsToFloat(words.xyz), unpack_normal(words.w));
}

Fragment load_fragment(ivec2 pixel) {
    Geometry own = load_geometry(pixel);
    uvec4 words = imageLoad(materials, pixel);
    vec4 paint = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    vec4 shares = GLOSS || GLASS ? unpackUnorm4x8(words.z) : vec4(0, 1, 0, 0);
    Material material = Material(paint.rgb, paint.a, shares.x, shares.y, GLASS ? shares.z : 0, 1 + 3 * shares.w, GLASS && words.w >> 10 != 0);
    return Fragment(own.position, own.normal, material, words.w >> 8 & 3, float(words.w & 255) / 255);
}

Geometry geometry_of(Fragment fragment) {
    return Geometry(fragment.position, fragment.normal);
}

float depth_of(vec3 position) {
    return max(distance(position, frame.lens.eye), 1e-9);
}

bool is_sky(float depth) {
    return depth > 0.5 * SKY_DISTANCE;
}

// How far another point lies off a surface's plane, in pixels. `pixel_size` is that of a pixel on the surface.
float off_plane(Geometry own, float pixel_size, Geometry other) {
    return min(abs(dot(other.position - own.position, own.normal)) / pixel_size, 1e4);
}

// Whether another point's ambient light can stand for this one's. Parallel faces of a staircase count almost as
// one, and other faces less, so that no pixel is left with too few rays.
float likeness(Geometry own, float pixel_size, Geometry other) {
    float off = off_plane(own, pixel_size, other), nearness = 1 / (1 + off * off / 250);
    return (dot(own.normal, other.normal) > 0.9 ? 1 : 0.33) * nearness * nearness;
}

#endif
