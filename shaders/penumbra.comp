#version 450
// Casts more rays to the sun from the queued points of the coarse grid.
#define SKETCHES
#include "live/far_sun.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) image2D ambient;

void main() {
    ivec2 point = dequeue();
    if (!in_picture(2 * point)) return;
    vec3 position = load_geometry(2 * point).position;
    float seen = 0;
    for (uint nth = 1; nth < PENUMBRA_RAYS; nth++) seen += float(sees_sun(point, position, depth_of(position), nth));
    vec4 first = imageLoad(ambient, point);
    imageStore(ambient, point, vec4(first.rgb, (first.a + seen) / PENUMBRA_RAYS));
    report_work();
}
