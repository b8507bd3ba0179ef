// What is known of the light at a point, and how finer samples inherit it from the grid around them.
//
// The coarse grid casts a ray to every light. A pixel casts one only where the grid leaves a light in doubt, and
// so does a sample of anti-aliasing, whose grid is the pixels. It is stored in two images:
//
//   daylight  | the ambient light | the sun's far share + 2 if it is lit + 4 if it is dark |
//   lamps     | 64 bits for those that are lit | 64 for those that are dark |
#ifndef LIGHTING_GLSL
#define LIGHTING_GLSL

#include "live/gbuffer.glsl"

INPUT(rgba16f) image2D daylight;
INPUT(rgba32ui) uimage2D lamps;
OUTPUT(rgba16f) image2D new_daylight;
OUTPUT(rgba32ui) uimage2D new_lamps;

// A set of lights. The sun is the lowest bit of x, and y and z have the lamps.
#define Lights uvec3

struct Lighting {
    // As a share of what it would be in the open.
    vec3 ambient;
    // The share of the sun that gets past all that is far away.
    float far_sun;
    // A light that is in neither set is in doubt.
    Lights lit;
    Lights dark;
};

Lights only(uint light) {
    if (!LAMPS) return Lights(1, 0, 0);
    return mix(Lights(0), Lights(1u << (light + 31 & 31)) >> Lights(31, 0, 0), equal(Lights(light + 31 >> 5), Lights(0, 1, 2)));
}

bool has(Lights lights, uint light) {
    return (lights & only(light)) != Lights(0);
}

void store_lighting(ivec2 point, Lighting lighting) {
    imageStore(new_daylight, point, vec4(lighting.ambient, lighting.far_sun + 2 * (lighting.lit.x & 1) + 4 * (lighting.dark.x & 1)));
    if (LAMPS) imageStore(new_lamps, point, uvec4(lighting.lit.yz, lighting.dark.yz));
}

Lighting unpack_lighting(vec4 day, uvec4 night) {
    uint sun = uint(0.5 * day.a);
    return Lighting(day.rgb, day.a - 2 * sun, Lights(sun & 1, night.xy), Lights(sun >> 1, night.zw));
}

Lighting load_lighting(ivec2 point) {
    return unpack_lighting(imageLoad(daylight, point), LAMPS ? imageLoad(lamps, point) : uvec4(0));
}

// One of the four points of a grid around `point`. On a line of the grid, there are only the two of that line.
ivec2 corner_around(vec2 point, int corner, ivec2 last) {
    return min(ivec2(mix(floor(point), ceil(point), bvec2(corner & 1, corner >> 1))), last);
}

float bilinear_weight(vec2 point, ivec2 corner) {
    vec2 nearness = 1 - abs(vec2(corner) - point);
    return nearness.x * nearness.y;
}

// `apart` is the distance between the two in pixels, roughly.
bool is_same_surface(Geometry own, float pixel_size, Geometry other, float apart) {
    return dot(own.normal, other.normal) > 0.9 && off_plane(own, pixel_size, other) < 0.3 * apart;
}

// A pixel trusts the coarse grid only where the points around it agree, and all lie on its own surface.
Lighting lighting_of_pixel(Geometry own, ivec2 pixel) {
    float pixel_size = footprint(depth_of(own.position)), total = 1e-6;
    vec2 point = 0.5 * vec2(pixel);
    ivec2 last = (picture_size() - 1) / 2;
    Lighting sum = Lighting(vec3(0.7 * total), total, Lights(~0u), Lights(~0u));
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = corner_around(point, corner, last);
        Geometry there = load_geometry(2 * other);
        Lighting lighting = load_lighting(other);
        float weight = likeness(own, pixel_size, there);
        sum.ambient += weight * lighting.ambient;
        sum.far_sun += weight * lighting.far_sun;
        total += weight;
        Lights if_same = Lights(is_same_surface(own, pixel_size, there, 2) ? ~0u : 0);
        sum.lit &= lighting.lit & if_same;
        sum.dark &= lighting.dark & if_same;
    }
    return Lighting(sum.ambient / total, sum.far_sun / total, sum.lit, sum.dark);
}

#endif
