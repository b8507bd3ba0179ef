#version 450
// Refines a signal's variance from the 3 x 3 pixels around, before the signal is filtered.
//
// The samples of a pixel on an edge differ because they fall on both sides of it, and no filter can lower that error.
// Such a pixel has neighbours that differ far more than noise would make them, so its variance is discounted.
#include "denoise/tuning.glsl"

INPUT(rgba32ui) uimage2D source;
OUTPUT(rgba32ui) writeonly uimage2D destination;

// Neighbours may differ by this many times their variance before that counts as an edge.
const float EDGE_THRESHOLD = 2;
// The most noise that a colour is taken to have, in multiples of the picture's white. The outline of a bright emitter
// has far more, and would be smeared into a halo.
const float MAX_NOISE = 0.3;

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    Signal centre = unpack_signal(imageLoad(source, pixel));
    float noise = 0;
    // The moments of the brightness and of alpha, taken about the centre's so that they do not cancel.
    vec2 mean = vec2(0), mean_square = vec2(0);
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 offset = ivec2(tap % 3, tap / 3) - 1;
        Signal other = unpack_signal(imageLoad(source, clamp_to_image(pixel + offset)));
        vec4 change = other.color - centre.color;
        vec2 value = vec2(brightness(change.rgb), change.a);
        float weight = (2 - abs(offset.x)) * (2 - abs(offset.y)) / 16.0;
        noise += weight * other.variance;
        mean += weight * value;
        mean_square += weight * value * value;
    }
    // The mean squared difference between two of these pixels.
    float contrast = 2 * max(dot(mean_square - mean * mean, vec2(1, ALPHA_WEIGHT)), 0);
    float edge = max(contrast - EDGE_THRESHOLD * noise, 0) / (sample_count() * noise + MIN_VARIANCE);
    float variance = mix(centre.variance, noise, tuning().variance_smoothing) * stratification()
        / (1 + square(tuning().edge_discount * edge));
    if (!IS_DEMODULATED) {
        variance = min(variance, square(MAX_NOISE) / (square(max3(frame.grade.gain)) + MIN_VARIANCE));
    } else if (!ACCUMULATE) {
        // One sample has no variance of its own, but light is mostly smooth, so the contrast stands in for it.
        const float CONTRAST_AS_NOISE = 2;
        variance = CONTRAST_AS_NOISE * contrast;
    }
    imageStore(destination, pixel, pack_signal(Signal(centre.color, variance)));
}
