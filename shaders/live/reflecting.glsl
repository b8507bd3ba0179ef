// What the two passes share that add reflections to the queued pixels.
#include "light/exposure.glsl"
#include "live/specular.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) image2D shaded;
OUTPUT(rgba16f) image2D new_specular;

// `backdrop` is what the pixel has had so far.
void add_reflection(ivec2 pixel, vec4 backdrop, vec3 share, vec3 arriving) {
    imageStore(new_specular, pixel, storable(vec4(arriving, max3(share))));
    imageStore(shaded, pixel, storable(backdrop + vec4(share * arriving, 0)));
}
