#version 450
// Upsamples the coarse grid's lighting to each pixel, and stores it. It shades the pixels that need no shadow ray, and
// queues the others for light_unresolved.comp.
#include "light/accumulate.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) writeonly image2D shaded;
BUFFER UnresolvedPixels QUEUE_MEMBERS unresolved_pixels;

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    Fragment fragment = load_fragment(pixel);
    Lighting lighting = upsample_lighting(fragment_geometry(fragment), pixel);
    lighting.ambient *= fragment.corner_ao;
    store_lighting(pixel, lighting);
    LightSet unresolved;
    vec4 light = shade(fragment, make_view(fragment, camera_ray(sample_point(pixel))), lighting, unresolved);
    if (unresolved == LightSet(0)) imageStore(shaded, pixel, sanitise(finish_shading(fragment, light)));
    else enqueue(unresolved_pixels, pixel, 1)
}
