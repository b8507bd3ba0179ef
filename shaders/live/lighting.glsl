// The lighting that is stored for a point, and how finer samples take theirs from the grid around them.
//
// Each light is lit, shadowed or unresolved at a point. The coarse grid casts a shadow ray to every light that matters.
// A pixel casts one only where the grid around it leaves a light unresolved. So does an anti-aliasing sample, whose
// grid is the pixels. The lighting is stored in two images:
//
//   ambient_and_sun  | rgb: ambient | a: soft_shadow, + 2 if the sun is lit, + 4 if it is shadowed |
//   lamp_masks       | 64 bits for the lamps that are lit | 64 bits for those that are shadowed |   layer 0
//                    | a byte of soft shadow for each of the 8 channels of lamps | unused |          layer 1
#ifndef LIGHTING_GLSL
#define LIGHTING_GLSL

#include "live/gbuffer.glsl"

INPUT(rgba16f) image2D ambient_and_sun;
INPUT(rgba32ui) uimage2DArray lamp_masks;
OUTPUT(rgba16f) image2D out_ambient_and_sun;
OUTPUT(rgba32ui) uimage2DArray out_lamp_masks;

// A set of lights. Bit 0 of x is the sun, and the bits of y and z are the lamps.
#define LightSet uvec3

// What is added to `soft_shadow` in the image's alpha if the sun is lit, and if it is shadowed.
const uint SUN_LIT = 2;
const uint SUN_SHADOWED = 2 * SUN_LIT;
// The layers of `lamp_masks`.
const int MASK_LAYER = 0;
const int SOFT_SHADOW_LAYER = 1;
// Lamp n has its soft shadow in channel `n % LAMP_CHANNELS`. Lamps that share one share their mean.
const uint LAMP_CHANNELS = 8;
// An interpolation starts with this ambient light at this tiny weight, in case no neighbour has any weight.
const float FALLBACK_AMBIENT = 0.7;
const float MIN_WEIGHT = 1e-6;
// Two points are on one surface if they are off each other's plane by less than this fraction of their distance.
const float MAX_PLANE_SLOPE = 0.3;

struct Lighting {
    // The ambient light, as a fraction of what the surface would get if nothing occluded it.
    vec3 ambient;
    // The fraction of the sun's disc that distant occluders leave visible.
    float soft_shadow;
    // The same for each channel of lamps, in a byte.
    uvec2 lamp_soft_shadows;
    // The lights that are known to reach the point, and those that are known not to. A light in neither set is
    // unresolved.
    LightSet lit;
    LightSet shadowed;
};

const Lighting UNRESOLVED_LIGHTING = Lighting(vec3(1), 1, uvec2(~0u), LightSet(0), LightSet(0));

// A value for each channel of lamps.
#define LampChannels mat2x4

LampChannels unpack_channels(uvec2 bytes) {
    return LampChannels(unpackUnorm4x8(bytes.x), unpackUnorm4x8(bytes.y));
}

uvec2 pack_channels(LampChannels fractions) {
    return uvec2(packUnorm4x8(fractions[0]), packUnorm4x8(fractions[1]));
}

// Returns the fraction of a light's disc that distant occluders leave visible.
float soft_shadow_of(Lighting lighting, uint light) {
    if (!LAMPS || light == 0) return lighting.soft_shadow;
    uint channel = (light - 1) % LAMP_CHANNELS;
    uint bytes = channel < 4 ? lighting.lamp_soft_shadows.x : lighting.lamp_soft_shadows.y;
    return unpackUnorm4x8(bytes >> 8 * (channel & 3)).x;
}

// Returns the set of one light. Adding 31 puts the sun at the top of x, from where it is shifted down, and the first
// lamp at the bottom of y.
LightSet light_bit(uint light) {
    if (!LAMPS) return LightSet(1, 0, 0);
    return mix(LightSet(0), LightSet(1u << (light + 31 & 31)) >> LightSet(31, 0, 0),
        equal(LightSet(light + 31 >> 5), LightSet(0, 1, 2)));
}

bool has_light(LightSet lights, uint light) {
    return (lights & light_bit(light)) != LightSet(0);
}

void store_lighting(ivec2 point, Lighting lighting) {
    imageStore(out_ambient_and_sun, point, vec4(lighting.ambient,
        lighting.soft_shadow + SUN_LIT * (lighting.lit.x & 1) + SUN_SHADOWED * (lighting.shadowed.x & 1)));
    if (!LAMPS) return;
    imageStore(out_lamp_masks, ivec3(point, MASK_LAYER), uvec4(lighting.lit.yz, lighting.shadowed.yz));
    imageStore(out_lamp_masks, ivec3(point, SOFT_SHADOW_LAYER), lighting.lamp_soft_shadows.xyxy);
}

Lighting unpack_lighting(vec4 ambient_texel, uvec4 lamp_texel, uvec4 soft_shadow_texel) {
    uint sun = uint(1.0 / SUN_LIT * ambient_texel.a);
    return Lighting(ambient_texel.rgb, ambient_texel.a - SUN_LIT * sun, soft_shadow_texel.xy,
        LightSet(sun & 1, lamp_texel.xy), LightSet(sun >> 1, lamp_texel.zw));
}

// Loads a point's lighting from a pair of images. It is a macro since a function cannot take images of either access.
#define load_lighting_from(ambient_image, lamp_image, point) unpack_lighting(imageLoad(ambient_image, point), \
    LAMPS ? imageLoad(lamp_image, ivec3(point, MASK_LAYER)) : uvec4(0), \
    LAMPS ? imageLoad(lamp_image, ivec3(point, SOFT_SHADOW_LAYER)) : uvec4(0))

Lighting load_lighting(ivec2 point) {
    return load_lighting_from(ambient_and_sun, lamp_masks, point);
}

// Returns one of the four grid points around `point`. For a point on a grid line, all four are on that line.
ivec2 grid_corner(vec2 point, int corner, ivec2 last) {
    return min(ivec2(mix(floor(point), ceil(point), bvec2(corner & 1, corner >> 1))), last);
}

float bilinear_weight(vec2 point, ivec2 corner) {
    vec2 weights = 1 - abs(vec2(corner) - point);
    return weights.x * weights.y;
}

// `pixels_apart` is the rough distance between the two points in the picture.
bool is_same_surface(Geometry centre, float pixel_size, Geometry other, float pixels_apart) {
    return dot(centre.normal, other.normal) > PARALLEL_COSINE
        && plane_distance(centre, pixel_size, other) < MAX_PLANE_SLOPE * pixels_apart;
}

// Bilateral upsampling from the coarse grid. A light is resolved only if the grid points around the pixel agree on it,
// and all lie on the pixel's surface.
Lighting upsample_lighting(Geometry centre, ivec2 pixel) {
    float pixel_size = pixel_footprint(camera_distance(centre.position)), total = MIN_WEIGHT;
    vec2 point = 0.5 * vec2(pixel);
    ivec2 last = (traced_size() - 1) / 2;
    Lighting sum = Lighting(vec3(FALLBACK_AMBIENT * total), total, uvec2(0), LightSet(~0u), LightSet(~0u));
    LampChannels lamp_soft_shadows = LampChannels(vec4(total), vec4(total));
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = grid_corner(point, corner, last);
        Geometry neighbour = load_geometry(2 * other);
        Lighting lighting = load_lighting(other);
        float weight = edge_weight(centre, pixel_size, neighbour);
        sum.ambient += weight * lighting.ambient;
        sum.soft_shadow += weight * lighting.soft_shadow;
        lamp_soft_shadows += weight * unpack_channels(lighting.lamp_soft_shadows);
        total += weight;
        LightSet same_surface_mask = LightSet(is_same_surface(centre, pixel_size, neighbour, 2) ? ~0u : 0);
        sum.lit &= lighting.lit & same_surface_mask;
        sum.shadowed &= lighting.shadowed & same_surface_mask;
    }
    return Lighting(sum.ambient / total, sum.soft_shadow / total, pack_channels(lamp_soft_shadows / total), sum.lit,
        sum.shadowed);
}

#endif
