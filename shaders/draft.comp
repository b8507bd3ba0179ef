#version 450
// The `draft` quality: one camera ray for each pixel, and lights that cast no shadows.
#include "fog/scattering.glsl"
#include "light/catcher.glsl"
#include "light/accumulate.glsl"
#include "queue.glsl"
#include "ray_start.glsl"

// The fraction of the unoccluded ambient light that an instance gets. The ground gets all of it.
const float INSTANCE_AMBIENT = 0.8;

vec4 draft(vec2 point, ivec2 pixel) {
    Ray ray = camera_ray(point);
    Hit hit = trace(ray, camera_start(point, pixel));
    if (TRANSPARENT && hit.instance == NO_INSTANCE) return vec4(0);
    // There are no shadows to catch.
    if (catches_shadows() && hit.instance == GROUND) return vec4(0);
    Path path = Path(vec3(0), vec3(1));
    if (SHAFTS) path.light = shaft_tint() * unshadowed_scattering(ray, hit.t);
    apply_fog(path, ray, hit.t, hit.instance == GROUND, unlit_fog_color());
    vec3 light = sky(ray.direction) + sun_disc(ray.direction);
    if (hit.instance != NO_INSTANCE) {
        Surface surface = world_surface(ray, hit);
        Lobes lobes = material_lobes(surface.material, -dot(ray.direction, surface.normal));
        light = surface.material.color * surface.material.emission
            + direct_light(surface, lobes, -ray.direction, false, vec2(0))
            + (lobes.diffuse + lobes.specular + lobes.transmitted) * unoccluded_ambient(surface.normal)
                * (hit.instance == GROUND ? 1 : INSTANCE_AMBIENT);
    }
    return vec4(path.light + path.throughput * light, 1);
}

void main() {
    ivec2 pixel = point_in_tile(dequeue());
    if (!in_traced_image(pixel)) return;
    accumulate(pixel, draft(sample_point(pixel), pixel));
    flush_counters();
}
