#version 450
// Shades the pixels that light.comp has queued, with a shadow ray to each unresolved light.
#include "light/accumulate.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) writeonly image2D shaded;
OUTPUT(rgba8) writeonly image2D shadow_tints;

void main() {
    ivec2 pixel = dequeue();
    if (!in_traced_image(pixel)) return;
    vec2 point = sample_point(pixel);
    Fragment fragment = load_fragment(pixel);
    Lighting lighting = load_lighting_from(out_ambient_and_sun, out_lamp_masks, pixel);
    EyeTerms view = make_view(fragment, camera_ray(point));
    LightSet unresolved;
    vec4 light = shade(fragment, view, lighting, unresolved);
    ray_cone = secondary_cone(point, view.t, pixel_footprint(1));
    vec4 tint = add_unresolved_light(light.rgb, fragment, view.lobes, -view.ray.direction, lighting,
        soft_penumbra(view.t), unresolved);
    imageStore(shaded, pixel, sanitise(finish_shading(fragment, light)));
    if (GLASS) imageStore(shadow_tints, pixel, tint);
    store_lighting(pixel, lighting);
    flush_counters();
}
