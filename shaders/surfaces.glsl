// The depth and the normals, as effects and transitions read them.
#include "ray.glsl"

// The colour is as the depth view shows it, and alpha is the distance along the camera's axis.
OUTPUT(rgba32f) writeonly image2D depths;
// The colour is as the normal view shows it, and alpha is 1.
OUTPUT(rgba16f) writeonly image2D normals;

// The sky's distance, and the most for anything else. It fits a half float.
const float MAX_DEPTH = 60000;

// The images have the finished picture's size. This returns where a pixel's centre lies in the traced image.
vec2 traced_point(ivec2 pixel) {
    return (vec2(pixel) + 0.5) * (traced_size() == pass.end ? vec2(1) : vec2(traced_size()) / vec2(pass.end));
}

void store_sky(ivec2 pixel) {
    imageStore(depths, pixel, vec4(0, 0, 0, MAX_DEPTH));
    imageStore(normals, pixel, vec4(0));
}

// `t` is the distance along the pixel's ray.
void store_surface(ivec2 pixel, float t, vec3 normal) {
    // Without instances, the far end of the scene means nothing.
    float nearness = frame.instance_count > 0 ? max(1 - t / frame.far_distance, 0) : 0;
    imageStore(depths, pixel, vec4(vec3(nearness), min(t / length(camera_direction(traced_point(pixel))), MAX_DEPTH)));
    imageStore(normals, pixel, vec4(0.5 + 0.5 * normal, 1));
}
