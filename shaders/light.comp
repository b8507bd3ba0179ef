#version 450
// Shades the pixels that need no ray, and queues the others. It keeps what each knows of the light.
#include "light/exposure.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) writeonly image2D shaded;
BUFFER Doubtful QUEUE_MEMBERS doubtful;

void main() {
    ivec2 pixel = this_point();
    if (!in_pass(pixel)) return;
    Fragment fragment = load_fragment(pixel);
    Lighting lighting = lighting_of_pixel(geometry_of(fragment), pixel);
    lighting.ambient *= fragment.openness;
    store_lighting(pixel, lighting);
    Lights doubts;
    vec4 light = shade(fragment, view_of(fragment, camera_ray(sample_point(pixel))), lighting, doubts);
    if (doubts == Lights(0)) imageStore(shaded, pixel, storable(light));
    else enqueue(doubtful, pixel, 1)
}
