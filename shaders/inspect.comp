#version 450
// The views that show data rather than light: one ray through each pixel's centre.
#include "scene.glsl"

// Black through blue, red and yellow to white, for 0 to 256 steps on a log scale.
vec3 heat(uint steps) {
    float x = 4.0 * log2(float(1 + steps)) / 8.0;
    return clamp(vec3(x - 1, x - 2, min(x, 2 - x)), 0, 1) + vec3(0, 0, clamp(x - 3, 0, 1));
}

vec4 inspect(Ray ray) {
    Hit hit = nearest_hit(ray);
    if (VIEW == VIEW_STEPS) return vec4(heat(steps_taken), 1);
    if (hit.instance == NO_INSTANCE) return vec4(0);
    if (VIEW == VIEW_DEPTH) return vec4(vec3(1 - hit.t / frame.reach), 1);
    Surface surface = surface_at(ray, hit);
    if (VIEW == VIEW_NORMAL) return vec4(0.5 + 0.5 * surface.normal, 1);
    if (VIEW == VIEW_REUSE && voxels_reused(hit)) return vec4(1, 0, 1, 1);
    return vec4(unpackUnorm4x8(surface.paint).rgb, 1);
}

void main() {
    uvec2 pixel = gl_GlobalInvocationID.xy;
    if (!in_picture(pixel)) return;
    imageStore(picture, ivec2(pixel), inspect(camera_ray(vec2(pixel) + 0.5)));
    report_work();
}
