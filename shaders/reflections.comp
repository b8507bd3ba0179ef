#version 450
// Follows the mirrored or refracted ray of each queued pixel.
#include "live/reflecting.glsl"

void main() {
    ivec2 pixel = dequeue();
    if (!in_picture(pixel)) return;
    vec2 point = sample_point(pixel);
    Fragment fragment = load_fragment(pixel);
    View view = view_of(fragment, camera_ray(point));
    vec3 share = specular_share(fragment, view);
    ray_cone = secondary_cone(point, view.t, footprint(1));
    float weight = max(max3(share), 1e-6);
    vec3 arriving = follow(Path(vec3(0), vec3(weight)), fragment, view.ray, load_hit(pixel), imageLoad(shaded, pixel).rgb) / weight;
    add_reflection(pixel, imageLoad(shaded, pixel), share, arriving);
    report_work();
}
