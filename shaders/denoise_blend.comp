#version 450
// The denoiser's last pass. Where the filters have changed the picture by more than its noise explains, they have taken
// detail away, so it blends back towards the unfiltered picture. That fades the denoiser out as the samples converge.
#include "denoise/packing.glsl"

INPUT(rgba32ui) uimage2D guides;
INPUT(rgba16f) image2D noisy;
INPUT(rgba32ui) uimage2D filtered;
OUTPUT(rgba16f) writeonly image2D denoised;

// The change and the noise are summed over the pixels within this distance on each axis.
const int RADIUS = 2;
// Both sums are uncertain, so the change may be this many times the noise's variance.
const float TOLERANCE = 2;
// With fewer samples than this, whole patches can miss a light and seem free of noise, so nothing is blended back.
const float MIN_SAMPLES = 32;

// Returns the share of the filters' change to keep.
float filtered_share(ivec2 pixel) {
    if (sample_count() < MIN_SAMPLES) return 1;
    float change = 0, noise = 0;
    for (int y = -RADIUS; y <= RADIUS; y++) {
        [[unroll]] for (int x = -RADIUS; x <= RADIUS; x++) {
            ivec2 tap = clamp_to_image(pixel + ivec2(x, y));
            vec4 difference = unpack_signal(imageLoad(filtered, tap)).color - imageLoad(noisy, tap);
            change += square(brightness(difference.rgb));
            noise += square(unpack_guides(imageLoad(guides, tap)).noise);
        }
        break_early(y == RADIUS);
    }
    return min((TOLERANCE * stratification() * noise + MIN_VARIANCE) / (change + MIN_VARIANCE), 1);
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec4 color = unpack_signal(imageLoad(filtered, pixel)).color;
    imageStore(denoised, pixel, mix(imageLoad(noisy, pixel), color, filtered_share(pixel)));
}
