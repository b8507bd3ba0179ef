#version 450
// Casts more rays to the sun from the points of the coarse grid whose neighbours differ in seeing it.
#define SKETCHES
#include "live/far_sun.glsl"

INPUT(rgba16f) image2D ambient;
OUTPUT(rgba16f) writeonly image2D refined;

// Between them, they have rays to all sides of the disc.
const ivec2 NEIGHBOURS[] = {{-2, -1}, {1, -2}, {2, 1}, {-1, 2}, {-1, -1}, {1, 1}, {0, -3}, {0, 3}};

void main() {
    ivec2 point = this_point(), last = pass.end - 1;
    if (!in_pass(point)) return;
    vec4 own = imageLoad(ambient, point);
    bool differs = false;
    [[unroll]] for (int index = 0; index < NEIGHBOURS.length(); index++) {
        float other = imageLoad(ambient, clamp(point + NEIGHBOURS[index], ivec2(0), last)).a;
        differs = differs || other == 1 - own.a;
    }
    Geometry geometry = load_geometry(2 * point);
    float t = depth_of(geometry.position);
    uint rays = differs && own.a != NO_RAY ? PENUMBRA_RAYS : 1;
    for (uint nth = 1; nth < rays; nth++) own.a += float(sees_sun(point, geometry.position, t, nth));
    imageStore(refined, point, vec4(own.rgb, own.a / rays));
    report_work();
}
