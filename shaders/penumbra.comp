#version 450
// Casts more rays to the sun's disc from the points of the coarse grid that penumbra_find.comp has queued.
#define APPROXIMATE
#include "live/soft_shadow.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) image2D ambient;

void main() {
    ivec2 point = dequeue();
    if (!in_traced_image(2 * point)) return;
    vec3 position = load_geometry(2 * point).position;
    float unblocked = 0;
    for (uint ray_index = 1; ray_index < PENUMBRA_RAYS; ray_index++) {
        unblocked += float(sees_disc(sample_sun(), point, position, camera_distance(position), ray_index));
    }
    vec4 first = imageLoad(ambient, point);
    imageStore(ambient, point, vec4(first.rgb, (first.a + unblocked) / PENUMBRA_RAYS));
    flush_counters();
}
