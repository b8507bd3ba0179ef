#version 450
// `draft`: one ray, and lights that cast no shadows.
#include "light/direct.glsl"
#include "light/exposure.glsl"
#include "queue.glsl"
#include "starts.glsl"

vec4 draft(vec2 point, ivec2 pixel) {
    Ray ray = camera_ray(point);
    Hit hit = trace(ray, camera_start(point, pixel));
    if (TRANSPARENT && hit.instance == NO_INSTANCE) return vec4(0);
    Path path = Path(vec3(0), vec3(1));
    cross_air(path, ray, hit.t, hit.instance == GROUND);
    vec3 light = sky(ray.direction) + sun_disc(ray.direction);
    if (hit.instance != NO_INSTANCE) {
        Surface surface = world_surface(ray, hit);
        Lobes shares = lobes(surface.material, -dot(ray.direction, surface.normal));
        light = surface.material.color * surface.material.emission + direct(surface, shares, -ray.direction, false, vec2(0))
              + (shares.scattered + shares.mirrored + shares.passed) * open_ambient(surface.normal) * (hit.instance == GROUND ? 1 : 0.8);
    }
    return vec4(path.light + path.throughput * light, 1);
}

void main() {
    ivec2 pixel = point_in_tile(dequeue());
    if (!in_picture(pixel)) return;
    expose(pixel, draft(sample_point(pixel), pixel));
    report_work();
}
