// Reads the sky's picture and the maps that are made from it: see src/sky/mod.rs. Colours are in the picture's own
// unit, which `frame.world.sky_intensity` turns into radiance.
#ifndef SKY_PICTURE_GLSL
#define SKY_PICTURE_GLSL

#include "ray.glsl"
#include "rgb9e5.glsl"
#include "sky/maps.glsl"

bool has_sky_picture() {
    return SKY_IMAGE && frame.world.sky_image != NO_SKY_IMAGE;
}

float sky_float(uint address) {
    return uintBitsToFloat(load_word(frame.world.sky_image + address));
}

// Rotates about +Y, by the angle that has this cosine and sine.
vec3 rotate_about_y(vec3 v, vec2 rotation) {
    return vec3(rotation.x * v.x + rotation.y * v.z, v.y, rotation.x * v.z - rotation.y * v.x);
}

vec3 world_to_sky(vec3 direction) {
    return rotate_about_y(direction, frame.world.sky_rotation * vec2(1, -1));
}

// Returns where a direction in the world lies in the picture, from 0 to 1 on each axis.
vec2 sky_point(vec3 direction) {
    vec3 local = world_to_sky(direction);
    // At the poles, atan would get two zeros.
    float azimuth = atan(local.x, local.z == 0 ? MIN_DIRECTION : -local.z);
    return vec2(0.5 + azimuth / (2 * PI), atan(length(local.xz), local.y) / PI);
}

// The four texels around a point of a map, with their bilinear weights.
struct SkyTexels {
    mat4x3 colors;
    vec4 weights;
    ivec2 rows;
};

// Texel centres are at whole numbers of `point`. The map wraps around at its sides, and ends at the poles.
SkyTexels sky_texels(uint address, ivec2 size, vec2 point) {
    vec2 corner = floor(point), far = point - corner, near = 1 - far;
    // The clamp keeps even a NaN's loads inside the map.
    int left = clamp(int(corner.x), -1, size.x - 1);
    ivec2 columns = ivec2(left < 0 ? size.x - 1 : left, left == size.x - 1 ? 0 : left + 1);
    SkyTexels texels;
    texels.rows = clamp(int(corner.y) + ivec2(0, 1), 0, size.y - 1);
    texels.weights = vec4(near.x, far.x, near.x, far.x) * vec4(near.yy, far.yy);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        uint index = texels.rows[tap >> 1] * size.x + columns[tap & 1];
        texels.colors[tap] = unpack_rgb9e5(load_word(frame.world.sky_image + address + index));
    }
    return texels;
}

vec3 interpolate(SkyTexels texels) {
    return texels.colors * texels.weights;
}

// Returns the picture itself, at its full resolution.
vec3 sky_picture(vec3 direction) {
    if (SKY_SHADER && frame.world.sky_is_drawn != 0) return drawn_sky(direction, sky_point(direction));
    uint size_word = load_word(frame.world.sky_image + SKY_PICTURE_SIZE);
    ivec2 size = ivec2(size_word & LOW_HALF, size_word >> HALF_BITS);
    return interpolate(sky_texels(SKY_PICTURE, size, sky_point(direction) * vec2(size) - 0.5));
}

// Whether a direction is in the cone that holds the picture's key light.
bool is_near_key_light(vec3 direction) {
    vec3 axis = vec3(sky_float(SKY_KEY_AXIS), sky_float(SKY_KEY_AXIS + 1), sky_float(SKY_KEY_AXIS + 2));
    return dot(world_to_sky(direction), axis) > sky_float(SKY_KEY_COSINE);
}

// Returns the part of a colour in that cone that belongs to the key light.
vec3 key_light_part(vec3 color) {
    float ceiling = sky_float(SKY_KEY_CEILING);
    return color * (1 - ceiling / max(max3(color), ceiling));
}

// Reads one of the small maps, whose first and last rows lie on the poles.
vec3 small_sky_map_at(uint address, uint height, vec2 point) {
    vec2 texel = point * vec2(SKY_SMALL_WIDTH, height - 1) - vec2(0.5, 0);
    return interpolate(sky_texels(address, ivec2(SKY_SMALL_WIDTH, height), texel));
}

vec3 small_sky_map(uint address, uint height, vec3 direction) {
    return small_sky_map_at(address, height, sky_point(direction));
}

// Returns the radiance of the picture under a wide blur, without its key light.
vec3 blurred_sky(vec3 direction) {
    return frame.world.sky_intensity * small_sky_map(SKY_AMBIENT, SKY_SMALL_HEIGHT, direction);
}

#endif
