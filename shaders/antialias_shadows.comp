#version 450
// Samples the quads that lie flat on one surface, with a shadow's edge across them. They cast only shadow rays.
#include "live/between.glsl"
#include "live/samples.glsl"

void main() {
    ivec2 quad = dequeue();
    if (!in_picture(quad)) return;
    uint nth = this_sample();
    vec2 point = quad_point(quad, nth);
    Ray ray = camera_ray(point);
    Fragment fragment = fragment_on_plane(ray, min(ivec2(point), picture_size() - 1));
    View view = view_of(fragment, ray);
    Lighting lighting = lighting_on_plane(point);
    vec4 light = reflection_between(fragment, view, point, vec4(1));
    store_sample(quad, nth, light + shade_with_rays(fragment, view, point, lighting));
    report_work();
}
