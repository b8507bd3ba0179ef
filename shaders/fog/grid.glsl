// Shafts in `live`. The light that the fog would scatter without shadows is smooth, and is computed directly. Only the
// fraction of it that the shadows leave is sampled, on the coarse grid, and then filtered (Heitz, Hill and McGuire,
// "Combining Analytic Direct Illumination and Stochastic Shadows", 2018).
//
//   fog_shadows  | shadowed red, green | blue, thickness | unshadowed red, green | blue |
#ifndef FOG_GRID_GLSL
#define FOG_GRID_GLSL

#include "fog/scattering.glsl"
#include "live/coarse.glsl"
#include "live/gbuffer.glsl"

INPUT(rgba32ui) uimage2D fog_shadows;
OUTPUT(rgba32ui) writeonly uimage2D out_fog_shadows;

// The points along the rays are interleaved with AMBIENT_PERIOD, and nearly so with half of it: see live/coarse.glsl.
const int FOG_PERIOD = int(AMBIENT_PERIOD) / 2;

// Two estimates from the same samples, as fractions of the light that was computed directly.
struct FogShadow {
    vec3 shadowed;
    vec3 unshadowed;
    // The ray's `fog_thickness`.
    float thickness;
};

// The measure of depth by which rays are compared. Unlike the distance, it stops growing where the fog hides the rest.
float fog_thickness(Ray ray, float t) {
    return log2(max(fog_opacity(ray, t), MIN_FOG));
}

// Returns how well one ray's fog can stand for another's, from 1 down to just above 0.
float fog_similarity(float thickness, float other) {
    // The weight falls to a quarter at this difference.
    const float FALLOFF = 0.15;
    float difference = (other - thickness) / FALLOFF, weight = 1 / (1 + difference * difference);
    return weight * weight;
}

// Returns the length of a pixel's camera ray.
float ray_length(ivec2 pixel) {
    return min(camera_distance(load_geometry(pixel).position), MAX_FOG_DISTANCE);
}

void store_fog_shadow(ivec2 point, FogShadow shadow) {
    imageStore(out_fog_shadows, point, uvec4(packHalf2x16(shadow.shadowed.rg),
        packHalf2x16(vec2(shadow.shadowed.b, shadow.thickness)), packHalf2x16(shadow.unshadowed.rg),
        packHalf2x16(vec2(shadow.unshadowed.b, 0))));
}

FogShadow load_fog_shadow(ivec2 point) {
    uvec4 words = imageLoad(fog_shadows, point);
    vec4 first = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    return FogShadow(first.rgb, vec3(unpackHalf2x16(words.z), unpackHalf2x16(words.w).x), first.a);
}

void add_fog_shadow(inout FogShadow sum, FogShadow shadow, float weight) {
    sum.shadowed += weight * shadow.shadowed;
    sum.unshadowed += weight * shadow.unshadowed;
}

#endif
