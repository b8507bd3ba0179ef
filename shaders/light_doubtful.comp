#version 450
// Shades the pixels that light.comp has queued, with a ray to each light that is in doubt.
#include "light/exposure.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) writeonly image2D shaded;
OUTPUT(rgba8) writeonly image2D tints;

void main() {
    ivec2 pixel = dequeue();
    if (!in_picture(pixel)) return;
    vec2 point = sample_point(pixel);
    Fragment fragment = load_fragment(pixel);
    Lighting lighting = unpack_lighting(imageLoad(new_daylight, pixel), LAMPS ? imageLoad(new_lamps, pixel) : uvec4(0));
    View view = view_of(fragment, camera_ray(point));
    Lights doubts;
    vec4 light = shade(fragment, view, lighting, doubts);
    ray_cone = secondary_cone(point, view.t, footprint(1));
    vec4 tint = add_doubtful_light(light.rgb, fragment, view.shares, -view.ray.direction, lighting, hard_shadow_reach(view.t), doubts);
    imageStore(shaded, pixel, storable(light));
    if (GLASS) imageStore(tints, pixel, tint);
    store_lighting(pixel, lighting);
    report_work();
}
