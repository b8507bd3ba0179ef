// What the passes share that fill a sky shader's lighting tables. They follow src/sky/, which does the same for a
// picture, except that they take out no key light.
#include "light/sky_picture.glsl"

BUFFER Assets { uint words[]; } assets;

// The panorama is convolved at this size.
const ivec2 SOURCE_SIZE = ivec2(32, 16);
const int SOURCE_TEXELS = SOURCE_SIZE.x * SOURCE_SIZE.y;

void store_color(uint address, vec3 color) {
    assets.words[frame.world.sky_image + address] = pack_rgb9e5(color);
}

void store_float(uint address, float value) {
    assets.words[frame.world.sky_image + address] = floatBitsToUint(value);
}

float stored_float(uint address) {
    return uintBitsToFloat(assets.words[frame.world.sky_image + address]);
}

// The direction at a point of a panorama, from 0 to 1 on each axis.
vec3 sky_direction(vec2 point) {
    float azimuth = 2 * PI * (point.x - 0.5), sine = sin(PI * point.y);
    return vec3(sine * sin(azimuth), cos(PI * point.y), -sine * cos(azimuth));
}

// The direction of a small map's texel. Its first and last rows lie on the poles.
vec3 small_map_direction(ivec2 texel) {
    return sky_direction((vec2(texel) + vec2(0.5, 0)) / vec2(SKY_SMALL_WIDTH, SKY_SMALL_HEIGHT - 1));
}

// The mip level at which the panorama has this width.
float level_of_width(uint width) {
    return float(findMSB(textureSize(sky_light_map, 0).x) - findMSB(width));
}

// One texel of the panorama at `SOURCE_SIZE`.
struct Patch {
    vec2 point;
    vec3 direction;
    vec3 color;
    // In proportion to its solid angle.
    float area;
};

Patch source_patch(int index) {
    ivec2 texel = ivec2(index % SOURCE_SIZE.x, index / SOURCE_SIZE.x);
    vec2 point = (vec2(texel) + 0.5) / vec2(SOURCE_SIZE);
    vec3 color = texelFetch(sky_light_map, texel, int(level_of_width(SOURCE_SIZE.x))).rgb;
    return Patch(point, sky_direction(point), color, sin(PI * point.y));
}

// Turns running sums into cumulative probabilities. Those reach exactly 1, which a GPU's division need not give.
void normalise_sums(uint first, uint count, float total) {
    for (uint address = first; address < first + count; address++) {
        float sum = stored_float(address);
        store_float(address, sum < total ? sum / total : 1);
    }
}
