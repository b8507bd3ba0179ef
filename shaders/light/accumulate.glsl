// The pixel filter, and the accumulation of a picture's samples.
#ifndef ACCUMULATE_GLSL
#define ACCUMULATE_GLSL

#include "light/random.glsl"

OUTPUT(rgba32f) image2D radiance_sum;
OUTPUT(rgba16f) writeonly image2D radiance;

// Just under the largest half float, which is 65,504.
const float MAX_RADIANCE = 6e4;
// The radius of the pixel filter, a tent, in pixels.
const float FILTER_RADIUS = 0.9;

// Maps a point of the unit square to an offset from the pixel's centre that is distributed as the filter is.
vec2 filter_offset(vec2 random) {
    vec2 centred = 2 * random - 1;
    return FILTER_RADIUS * sign(centred) * (1 - sqrt(1 - abs(centred)));
}

// Returns the position of this submission's sample of a pixel. All pixels have the same offset, which keeps edges
// clean.
vec2 sample_point(ivec2 pixel) {
    return vec2(pixel) + 0.5 + (ACCUMULATE ? filter_offset(sobol(frame.sample_index, 0)) : vec2(0));
}

// Replaces a NaN by black, and clamps to the range of a half float.
vec4 sanitise(vec4 light) {
    return any(isnan(light)) ? vec4(0, 0, 0, 1) : min(light, MAX_RADIANCE);
}

// Adds a sample to the pixel's sum, and stores the mean so far. Alpha is coverage, and the colour is premultiplied.
void accumulate(ivec2 pixel, vec4 light) {
    light = sanitise(light);
    if (ACCUMULATE) {
        if (frame.sample_index > 0) light += imageLoad(radiance_sum, pixel);
        imageStore(radiance_sum, pixel, light);
        light /= float(frame.sample_index + 1);
    }
    imageStore(radiance, pixel, light);
}

#endif
