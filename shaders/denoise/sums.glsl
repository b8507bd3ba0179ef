// The layers of the image `denoise_sums`, each of which holds a sum over a pixel's samples.
#ifndef DENOISE_SUMS_GLSL
#define DENOISE_SUMS_GLSL

#include "ray.glsl"

// Three parts of the light, and the albedo. Alpha is the second moment of the brightness. For reflected light that is
// divided by the albedo's brightness, so that the albedo's own variance can be left out.
const int SUM_EMITTED = 0;
const int SUM_DIRECT = 1;
const int SUM_INDIRECT = 2;
const int SUM_ALBEDO = 3;
// The normal and the depth, weighted by the albedo's brightness.
const int SUM_GEOMETRY = 4;

// Added to an albedo before light is divided by it.
const float MIN_ALBEDO = 1e-4;

// Noise shows in blue as it does in green, so the channels count the same.
float brightness(vec3 color) {
    return (color.r + color.g + color.b) / 3;
}

float square(float x) {
    return x * x;
}

#endif
