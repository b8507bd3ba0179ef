#version 450
// The views that show data rather than light: one ray through each pixel's centre, in the queued tiles.
#include "queue.glsl"
#include "scene.glsl"

// Black through blue, red and yellow to white, for 0 to 256 steps on a log scale.
vec3 heat(uint steps) {
    float x = log2(float(1 + steps)) / 2;
    return clamp(vec3(x - 1, x - 2, min(x, 2 - x)), 0, 1) + vec3(0, 0, clamp(x - 3, 0, 1));
}

vec4 inspect(ivec2 pixel) {
    vec2 centre = vec2(pixel) + 0.5;
    Ray ray = camera_ray(centre);
    Hit hit = nearest_hit(ray, camera_start(centre, pixel), FAR);
    if (VIEW == VIEW_STEPS) return vec4(heat(steps_taken), 1);
    if (hit.instance == NO_INSTANCE) return vec4(0);
    if (VIEW == VIEW_DEPTH) return vec4(vec3(1 - hit.t / frame.reach), 1);
    if (VIEW == VIEW_REUSE && voxels_reused(hit)) return vec4(1, 0, 1, 1);
    Surface surface = surface_at(ray, hit);
    return vec4(VIEW == VIEW_NORMAL ? 0.5 + 0.5 * surface.normal : surface.albedo, 1);
}

void main() {
    ivec2 pixel = point_in_tile(dequeue(0, 1));
    if (!in_picture(pixel)) return;
    imageStore(picture, pixel, inspect(pixel));
    report_work();
}
