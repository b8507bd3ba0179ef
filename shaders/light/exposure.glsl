// Where a pixel's samples fall, and how they add up.
#ifndef EXPOSURE_GLSL
#define EXPOSURE_GLSL

#include "light/random.glsl"

OUTPUT(rgba32f) image2D radiance_sum;
OUTPUT(rgba16f) writeonly image2D radiance;

// What a half float holds.
const float BRIGHTEST = 6e4;

// Spreads a point of the unit square over a tent that is 1.8 pixels wide.
vec2 filter_offset(vec2 random) {
    vec2 centred = 2 * random - 1;
    return 0.9 * sign(centred) * (1 - sqrt(1 - abs(centred)));
}

// Where this submission's sample of a pixel lies. All pixels share the offset, which keeps edges clean.
vec2 sample_point(ivec2 pixel) {
    return vec2(pixel) + 0.5 + (ACCUMULATE ? filter_offset(sobol(frame.sample_index, 0)) : vec2(0));
}

vec4 storable(vec4 light) {
    return any(isnan(light)) ? vec4(0, 0, 0, 1) : min(light, BRIGHTEST);
}

// Alpha is coverage, and the light is multiplied by it.
void expose(ivec2 pixel, vec4 light) {
    light = storable(light);
    if (ACCUMULATE) {
        if (frame.sample_index > 0) light += imageLoad(radiance_sum, pixel);
        imageStore(radiance_sum, pixel, light);
        light /= float(frame.sample_index + 1);
    }
    imageStore(radiance, pixel, light);
}

#endif
