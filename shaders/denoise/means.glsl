// Reads the denoiser's sums once the picture's last sample is in them, and estimates their noise.
#ifndef DENOISE_MEANS_GLSL
#define DENOISE_MEANS_GLSL

#include "denoise/packing.glsl"

INPUT(rgba32f) image2DArray denoise_sums;

vec4 load_mean(ivec2 pixel, int layer) {
    return imageLoad(denoise_sums, ivec3(pixel, layer)) / sample_count();
}

// Returns the variance of the samples' mean, from the mean of their squares and the square of their mean.
float variance_of_mean(float mean_square, float square_mean) {
    return ACCUMULATE ? max(mean_square - square_mean, 0) / (sample_count() - 1) : 0;
}

#endif
