#version 450
// `live`: the first sample of each pixel.
#include "light/exposure.glsl"
#include "light/live.glsl"

void main() {
    ivec2 pixel = this_point();
    if (!in_picture(pixel)) return;
    float grain;
    vec4 light = live(sample_point(pixel), pixel, grain);
    // Voxels of about a pixel shimmer even where neighbours happen to agree, so edges.comp is told by the sign.
    if (!ACCUMULATE && grain < 2) light.a = -1;
    expose(pixel, light);
    report_work();
}
