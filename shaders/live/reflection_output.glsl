// The outputs of reflections.comp and reflections_upsample.comp.
#include "light/accumulate.glsl"
#include "live/specular.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) image2D shaded;
OUTPUT(rgba16f) image2D out_specular;

// Adds the `incoming` radiance of a reflection to a pixel whose radiance so far is `base_radiance`.
void add_reflection(ivec2 pixel, vec4 base_radiance, vec3 weight, vec3 incoming) {
    imageStore(out_specular, pixel, sanitise(vec4(incoming, max3(weight))));
    imageStore(shaded, pixel, sanitise(base_radiance + vec4(weight * incoming, 0)));
}
