#version 450
// Filters each pixel with the anti-aliasing samples around it, or adds it to the sum of the picture's samples.
#include "light/accumulate.glsl"
#include "live/pixel_filter.glsl"

vec4 filter_samples(vec4 centre, ivec2 pixel) {
    if (ACCUMULATE) return centre;
    vec3 gain = frame.grade.gain;
    float total = WEIGHTS[0] * firefly_weight(centre, gain);
    vec4 sum = total * centre;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        Subsample samples[2] = quad_samples(centre, pixel, corner);
        [[unroll]] for (int index = 0; index < 2; index++) {
            float weight = samples[index].weight * firefly_weight(samples[index].light, gain);
            sum += weight * samples[index].light;
            total += weight;
        }
    }
    return sum / total;
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    accumulate(pixel, filter_samples(imageLoad(shaded, pixel), pixel));
}
