#version 450
// Queues the pixels that one sample is not enough for.
#include "queue.glsl"
#include "ray.glsl"

// About five levels of the finished picture.
const float THRESHOLD = 0.02;

vec4 as_seen(vec4 light) {
    vec3 exposed = light.rgb * frame.grade.gain;
    return vec4(sqrt(exposed / (1 + exposed)), light.a);
}

void main() {
    ivec2 pixel = this_point();
    if (!in_picture(pixel)) return;
    vec4 own = as_seen(imageLoad(radiance, pixel)), contrast = vec4(own.a < 0);
    for (int index = 0; index < 4; index++) {
        ivec2 other = pixel + (index < 2 ? ivec2(2 * index - 1, 0) : ivec2(0, 2 * index - 5));
        contrast = max(contrast, abs(as_seen(imageLoad(radiance, clamp(other, ivec2(0), picture_size() - 1))) - own));
    }
    if (max(max3(contrast.rgb), contrast.a) > THRESHOLD) enqueue(pixel, TILE * TILE / EDGE_SAMPLES);
}
