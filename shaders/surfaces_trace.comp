#version 450
// Finds the depth and the normals for effects with a ray through each pixel's centre, where there is no G-buffer.
#include "light/world.glsl"
#include "ray_start.glsl"
#include "surfaces.glsl"

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec2 centre = traced_point(pixel);
    Ray ray = camera_ray(centre);
    Hit hit = trace(ray, camera_start(centre, ivec2(centre)));
    if (hit.instance == NO_INSTANCE) store_sky(pixel);
    else store_surface(pixel, hit.t, world_surface(ray, hit).normal);
    flush_counters();
}
