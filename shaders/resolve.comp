#version 450
// Filters the samples around each pixel.
#include "light/exposure.glsl"
#include "live/quad.glsl"

INPUT(rgba16f) image2D shaded;
INPUT(r32ui) uimage2DArray samples;

// For the pixel's centre, and the nearest two samples of each quad around it. They spread as `filter_offset` does.
const vec3 WEIGHTS = vec3(0.6, 0.43, 0.42);

// Very bright samples count for less, or they would leave the edge as hard as it was (Karis, 2014).
float restraint(vec4 light, vec3 gain) {
    return inversesqrt(max(max3(light.rgb * gain), 0.7));
}

// Where a quad has no samples, the pixel's own stands for them. Where it has only two, one does for both.
vec4 filtered(vec4 own, ivec2 pixel) {
    if (ACCUMULATE) return own;
    vec3 gain = frame.grade.gain;
    float total = WEIGHTS[0] * restraint(own, gain);
    vec4 sum = total * own;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        // A hex digit for each corner of a quad: the nearer to it of the samples 0 and 3, and of 1 and 2.
        ivec2 quad = max(pixel - ivec2(corner & 1, corner >> 1), 0);
        uint first = imageLoad(samples, ivec3(quad, 0x3030 >> 4 * corner & 15)).x;
        uint second = imageLoad(samples, ivec3(quad, 0x1122 >> 4 * corner & 15)).x;
        vec4 lights[2] = {first == NO_SAMPLE ? own : unpack_sample(first), unpack_sample(second)};
        vec2 weights = second == NO_SAMPLE ? vec2(WEIGHTS[1] + WEIGHTS[2], 0) : corner == 0 || corner == 3 ? WEIGHTS.yz : WEIGHTS.zy;
        [[unroll]] for (int which = 0; which < 2; which++) {
            float weight = weights[which] * restraint(lights[which], gain);
            sum += weight * lights[which];
            total += weight;
        }
    }
    return sum / total;
}

void main() {
    ivec2 pixel = this_point();
    if (!in_pass(pixel)) return;
    expose(pixel, filtered(imageLoad(shaded, pixel), pixel));
}
