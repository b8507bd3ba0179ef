#version 450
// Averages the ambient light and the sun's far shadows over one period of their directions, along one axis.
#define PARAMETERS ivec2 stride;
#include "live/far_sun.glsl"

// Glowing voxels are too small for so few directions. Where they outshine the sky, a second and wider blur is
// used, and this is its last pass.
layout(constant_id = SPEC_VARIANT) const bool ENDS_GLOW = false;

INPUT(rgba16f) image2D source;
// The result of the first blur.
INPUT(rgba16f) image2D sharp;
OUTPUT(rgba16f) writeonly image2D blurred;

const int REACH = int(AMBIENT_PERIOD) / 2 + 1;

// A box of exactly one period, so that all directions count alike. Its ends are smoothed, or they leave streaks.
float box(int offset, uint period) {
    int inside = int(period / 2) - abs(offset);
    return inside > 1 ? 1 : inside == 1 ? 0.875 : inside == 0 ? 0.5 : inside == -1 ? 0.125 : 0;
}

void main() {
    ivec2 point = this_point(), last = pass.end - 1, stride = pass.stride;
    if (!in_pass(point)) return;
    Geometry own = load_geometry(2 * point);
    float pixel_size = footprint(depth_of(own.position));
    vec4 sum = vec4(0), total = vec4(0);
    [[unroll]] for (int offset = -REACH; offset <= REACH; offset++) {
        // Past the picture's border, the point a period further in has the same direction.
        ivec2 other = point + offset * stride;
        other = clamp(other + int(AMBIENT_PERIOD) * stride * sign(clamp(other, ivec2(0), last) - other), ivec2(0), last);
        Geometry there = offset == 0 ? own : load_geometry(2 * other);
        float weight = offset == 0 ? 1 : likeness(own, pixel_size, there);
        vec4 light = imageLoad(source, other);
        vec4 weights = weight * vec2(box(offset, AMBIENT_PERIOD), box(offset, SUN_PERIOD) * float(light.a != NO_RAY)).xxxy;
        sum += weights * light;
        total += weights;
    }
    sum = vec4(sum.rgb / total.rgb, total.a > 0 ? sum.a / total.a : NO_RAY);
    if (ENDS_GLOW) {
        vec4 before = imageLoad(sharp, point);
        sum = vec4(mix(before.rgb, sum.rgb, smoothstep(0.9, 1.2, max(max3(sum.rgb), max3(before.rgb)))), before.a);
    }
    imageStore(blurred, point, sum);
}
