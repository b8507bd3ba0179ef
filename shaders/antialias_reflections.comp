#version 450
// Samples the quads that lie flat on one surface, with an edge in what that mirrors or lets through.
#include "live/between.glsl"
#include "live/samples.glsl"

void main() {
    ivec2 quad = dequeue();
    if (!in_picture(quad)) return;
    uint nth = this_sample();
    vec2 point = quad_point(quad, nth);
    Ray ray = camera_ray(point);
    ivec2 pixel = min(ivec2(point), picture_size() - 1);
    Fragment fragment = fragment_on_plane(ray, pixel);
    View view = view_of(fragment, ray);
    vec4 light = shade_between(fragment, view, point, vec4(1));
    vec3 share = specular_share(fragment, view);
    Hit hit = load_hit(pixel);
    hit.t += view.t - depth_of(load_geometry(pixel).position);
    ray_cone = secondary_cone(point, view.t, footprint(1));
    store_sample(quad, nth, light + vec4(share * follow(fragment, ray, hit, max3(share), light.rgb), 0));
    report_work();
}
