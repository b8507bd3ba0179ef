// The G-buffer, which holds a fragment for each pixel in images of four words:
//
//   geometry   | x | y | z | the normal, folded onto an octahedron, in 2 x 16 bits |
//   materials  | red, green | blue, emission | metal, roughness, glass, ior | corner_ao, hit_type, is_medium |
//
// Most passes only compare surfaces, and read only the first image. At pixels that show glass, a third image holds the
// hit, from which the refracted ray continues:
//
//   hits       | the instance | the cell's x, y | its z | t |
#ifndef GBUFFER_GLSL
#define GBUFFER_GLSL

#include "live/fragment.glsl"

INPUT(rgba32ui) uimage2D geometry;
INPUT(rgba32ui) uimage2D materials;
INPUT(rgba32ui) uimage2D hits;

// The last word of `materials` has `corner_ao` in its low byte, then two bits of `hit_type`, and then `is_medium`.
const uint AO_MAX = 255;
const int HIT_TYPE_SHIFT = 8;
const uint HIT_TYPE_MASK = 3;
const int IS_MEDIUM_SHIFT = 10;
// Two normals count as parallel if their cosine is greater, which is within about 26 degrees.
const float PARALLEL_COSINE = 0.9;

struct Geometry {
    vec3 position;
    vec3 normal;
};

// Octahedral encoding (Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014).
// Normals along the axes stay exact.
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
    uint factors = GLOSSY || GLASS
        ? packUnorm4x8(vec4(material.metal, material.roughness, material.glass, (material.ior - 1) / IOR_RANGE)) : 0;
    return uvec4(packHalf2x16(material.color.rg), packHalf2x16(vec2(material.color.b, material.emission)), factors,
        uint(AO_MAX * fragment.corner_ao + 0.5) | fragment.hit_type << HIT_TYPE_SHIFT
            | uint(material.is_medium) << IS_MEDIUM_SHIFT);
}

uvec4 pack_hit(Hit hit) {
    return uvec4(hit.instance, hit.cell.x | hit.cell.y << HALF_BITS, hit.cell.z, floatBitsToUint(hit.t));
}

Hit load_hit(ivec2 pixel) {
    uvec4 words = GLASS ? imageLoad(hits, pixel) : uvec4(0);
    return Hit(uintBitsToFloat(words.w), words.x, ivec3(words.y & LOW_HALF, words.y >> HALF_BITS, words.z), uvec2(0));
}

Geometry unpack_geometry(uvec4 words) {
    return Geometry(uintBitsToFloat(words.xyz), unpack_normal(words.w));
}

Geometry load_geometry(ivec2 pixel) {
    return unpack_geometry(imageLoad(geometry, pixel));
}

Fragment load_fragment(ivec2 pixel) {
    Geometry surface = load_geometry(pixel);
    uvec4 words = imageLoad(materials, pixel);
    vec4 color_emission = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    vec4 factors = GLOSSY || GLASS ? unpackUnorm4x8(words.z) : vec4(0, 1, 0, 0);
    Material material = Material(color_emission.rgb, color_emission.a, factors.x, factors.y, GLASS ? factors.z : 0,
        1 + IOR_RANGE * factors.w, GLASS && words.w >> IS_MEDIUM_SHIFT != 0);
    return Fragment(surface.position, surface.normal, material, words.w >> HIT_TYPE_SHIFT & HIT_TYPE_MASK,
        float(words.w & AO_MAX) / AO_MAX);
}

Geometry fragment_geometry(Fragment fragment) {
    return Geometry(fragment.position, fragment.normal);
}

// Whether a pixel shows the shadow catcher, for the passes that read only its geometry.
bool is_catcher(Geometry surface) {
    float height = frame.world.ground_height;
    return catches_shadows() && surface.normal.y == 1
        && surface.position.y - height < 2 * (GROUND_RAY_OFFSET + GROUND_RELATIVE_OFFSET * abs(height));
}

float camera_distance(vec3 position) {
    const float MIN_DISTANCE = 1e-9;
    return max(distance(position, frame.lens.eye), MIN_DISTANCE);
}

bool is_sky(float depth) {
    return depth > 0.5 * SKY_DISTANCE;
}

// Returns how far `other` lies off the plane of `centre`, in pixels. `pixel_size` is a pixel's width at `centre`.
float plane_distance(Geometry centre, float pixel_size, Geometry other) {
    // Keeps `edge_weight` above zero, even against the sky.
    const float MAX_PIXELS = 1e4;
    return min(abs(dot(other.position - centre.position, centre.normal)) / pixel_size, MAX_PIXELS);
}

// The edge-stopping weight of the bilateral filters: how well the ambient light at `other` can stand for that at
// `centre`. The parallel faces of a staircase count almost as one surface. Other faces count less, but not nothing, so
// that no pixel is left with too few rays.
float edge_weight(Geometry centre, float pixel_size, Geometry other) {
    // The weight falls to a quarter where the square of the distance from the plane, in pixels, reaches this.
    const float FALLOFF_PIXELS_SQUARED = 250;
    const float OTHER_FACE_WEIGHT = 0.33;
    float pixels_off = plane_distance(centre, pixel_size, other);
    float falloff = 1 / (1 + pixels_off * pixels_off / FALLOFF_PIXELS_SQUARED);
    return (dot(centre.normal, other.normal) > PARALLEL_COSINE ? 1 : OTHER_FACE_WEIGHT) * falloff * falloff;
}

#endif
