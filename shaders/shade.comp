#version 450
// A sun with shadows, and a sky.
#include "color.glsl"
#include "scene.glsl"

const vec3 TO_SUN = normalize(vec3(-0.35, 0.75, 0.55));
const vec3 SUN = vec3(1.0, 0.92, 0.78);
const vec3 ZENITH = vec3(0.16, 0.33, 0.68);
const vec3 HORIZON = vec3(0.62, 0.70, 0.80);
const vec3 NADIR = vec3(0.22, 0.22, 0.24);

vec3 sky(vec3 direction) {
    return mix(HORIZON, direction.y > 0 ? ZENITH : NADIR, sqrt(abs(direction.y)));
}

vec3 radiance(Ray ray) {
    Hit hit = nearest_hit(ray);
    if (hit.instance == NO_INSTANCE) return sky(ray.direction);
    Surface surface = surface_at(ray, hit);
    vec3 light = 0.3 * mix(NADIR, HORIZON, 0.6 + 0.4 * surface.normal.y);
    float facing = dot(surface.normal, TO_SUN);
    if (facing > 0 && !any_hit(Ray(surface.position + surface.lift, TO_SUN), FAR)) light += SUN * facing;
    return light * srgb_to_linear(unpackUnorm4x8(surface.paint).rgb) * load_instance(hit.instance).tint;
}

void main() {
    uvec2 pixel = gl_GlobalInvocationID.xy;
    if (!in_picture(pixel)) return;
    imageStore(picture, ivec2(pixel), vec4(linear_to_srgb(radiance(camera_ray(vec2(pixel) + 0.5))), 1));
    report_work();
}
