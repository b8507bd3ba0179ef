// How each of the denoiser's signals is filtered. The values minimise the error against converged pictures, over scenes
// with small voxels, depth of field, mirrors, glass, lamps and motion blur.
#ifndef DENOISE_TUNING_GLSL
#define DENOISE_TUNING_GLSL

#include "denoise/packing.glsl"

// The signal that this pipeline filters, as one of `SIGNAL_*`.
layout(constant_id = SPEC_VARIANT) const uint SIGNAL = SIGNAL_DIRECT;

// Whether the signal is light that has been divided by the albedo. The guides apply only to that.
const bool IS_DEMODULATED = SIGNAL == SIGNAL_DIRECT || SIGNAL == SIGNAL_INDIRECT;

struct Tuning {
    // How much of a pixel's variance comes from its neighbours'.
    float variance_smoothing;
    // How strongly an edge lowers the variance at it.
    float edge_discount;
    // How fast a tap's weight falls with the squared differences of its colour and of its normal.
    float color_falloff;
    float normal_falloff;
    // The factor on the variance that a level hands to the next.
    float variance_gain;
};

Tuning tuning() {
    if (SIGNAL == SIGNAL_DIRECT) return Tuning(0.7, 8, 0.5, 8, 1);
    if (SIGNAL == SIGNAL_INDIRECT) return Tuning(0.3, 0, 0.1, 3.5, 1);
    if (SIGNAL == SIGNAL_EMITTED) return Tuning(0.35, 8, 0.25, 0, 0.5);
    return Tuning(0.7, 8, 0.35, 0, 0.25);
}

#endif
