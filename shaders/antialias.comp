#version 450
// Samples the quads with an edge of a surface or a colour. Each sample finds its own surface with the camera's ray.
#include "live/between.glsl"
#include "live/samples.glsl"
#include "starts.glsl"

void main() {
    ivec2 quad = dequeue();
    if (!in_picture(quad)) return;
    uint nth = this_sample();
    vec2 point = quad_point(quad, nth);
    Ray ray = camera_ray(point);
    ray_cone = camera_cone(point);
    Hit hit = trace(ray, camera_start(point, quad));
    Surface surface;
    if (hit.instance != NO_INSTANCE) surface = world_surface(ray, hit);
    Fragment fragment = fragment_of(ray, hit, surface);
    View view = view_of(fragment, ray);
    vec4 weights = corner_weights(fragment, view, point);
    store_sample(quad, nth, shade_between(fragment, view, point, weights) + reflection_between(fragment, view, point, weights));
    report_work();
}
