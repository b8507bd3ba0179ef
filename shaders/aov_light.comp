#version 450
// Stores the finished radiance beside the other outputs for compositing.
#include "interface.glsl"

INPUT(rgba16f) image2D radiance;
OUTPUT(r32ui) writeonly uimage2DArray aovs;

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec4 light = imageLoad(radiance, pixel);
    imageStore(aovs, ivec3(pixel, AOV_LIGHT), uvec4(packHalf2x16(light.rg)));
    imageStore(aovs, ivec3(pixel, AOV_LIGHT + 1), uvec4(packHalf2x16(vec2(light.b, TRANSPARENT ? light.a : 1))));
}
