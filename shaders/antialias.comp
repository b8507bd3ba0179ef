#version 450
// Traces the queued pixels again, with an invocation for each sample, since those take nearly the same way.
#include "light/exposure.glsl"
#include "light/live.glsl"
#include "queue.glsl"

shared vec4 samples[TILE * TILE];

void main() {
    uint index = gl_LocalInvocationIndex, nth = index % EDGE_SAMPLES;
    ivec2 pixel = dequeue(index / EDGE_SAMPLES, TILE * TILE / EDGE_SAMPLES);
    if (in_picture(pixel)) {
        // A lattice with one sample in each row and each column.
        vec2 offset = (vec2(nth, (3 * nth + 2) % EDGE_SAMPLES) + 0.5) / EDGE_SAMPLES;
        float grain;
        samples[index] = live(vec2(pixel) + 0.5 + filter_offset(offset), pixel, grain);
    }
    barrier();
    if (in_picture(pixel) && nth == 0) {
        vec4 sum = vec4(0);
        float weights = 0;
        for (uint other = 0; other < EDGE_SAMPLES; other++) {
            // Very bright samples count for less, or they would leave the edge as hard as it was (Karis, 2014).
            vec4 light = samples[index + other];
            float weight = 1 / max(max3(light.rgb * frame.grade.gain), 1);
            sum += weight * light;
            weights += weight;
        }
        expose(pixel, sum / weights);
    }
    report_work();
}
