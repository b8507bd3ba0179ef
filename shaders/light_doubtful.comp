#version 450
// Shades the pixels that light.comp has queued, with a ray to each light that is in doubt.
#include "light/exposure.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) writeonly image2D shaded;

void main() {
    ivec2 pixel = dequeue();
    if (!in_picture(pixel)) return;
    vec2 point = sample_point(pixel);
    Fragment fragment = load_fragment(pixel);
    Lighting lighting = unpack_lighting(imageLoad(new_daylight, pixel), LAMPS ? imageLoad(new_lamps, pixel) : uvec4(0));
    imageStore(shaded, pixel, storable(shade_with_rays(fragment, view_of(fragment, camera_ray(point)), point, lighting)));
    store_lighting(pixel, lighting);
    report_work();
}
