#version 450
// One axis of a separable bilateral blur. It averages the ambient light and the sun's soft shadow over one period of
// their interleaved samples.
#define PARAMETERS ivec2 stride;
#include "live/soft_shadow.glsl"

// Emissive voxels are too small for so few directions, so a second, wider blur is used where they outshine the sky.
// This is set for that blur's last pass, which blends the two results.
layout(constant_id = SPEC_VARIANT) const bool IS_LAST_WIDE_PASS = false;

INPUT(rgba16f) image2D source;
// The result of the first, narrow blur.
INPUT(rgba16f) image2D narrow;
OUTPUT(rgba16f) writeonly image2D blurred;

const int RADIUS = int(AMBIENT_PERIOD) / 2 + 1;
// The wide blur fades in over this range of the ambient light, in which 1 is the unoccluded sky.
const float WIDE_BLUR_START = 0.9, WIDE_BLUR_END = 1.2;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    Geometry centre = load_geometry(2 * point);
    float pixel_size = pixel_footprint(camera_distance(centre.position));
    vec4 sum = vec4(0), total = vec4(0);
    [[unroll]] for (int offset = -RADIUS; offset <= RADIUS; offset++) {
        ivec2 other = blur_tap(point, offset, pass.stride);
        Geometry neighbour = offset == 0 ? centre : load_geometry(2 * other);
        float weight = offset == 0 ? 1 : edge_weight(centre, pixel_size, neighbour);
        vec4 light = imageLoad(source, other);
        vec4 weights = weight
            * vec2(box_weight(offset, AMBIENT_PERIOD), box_weight(offset, DISC_PERIOD) * float(light.a != NO_RAY)).xxxy;
        sum += weights * light;
        total += weights;
    }
    sum = vec4(sum.rgb / total.rgb, total.a > 0 ? sum.a / total.a : NO_RAY);
    if (IS_LAST_WIDE_PASS) {
        vec4 narrow_result = imageLoad(narrow, point);
        sum = vec4(mix(narrow_result.rgb, sum.rgb,
            smoothstep(WIDE_BLUR_START, WIDE_BLUR_END, max(max3(sum.rgb), max3(narrow_result.rgb)))), narrow_result.a);
    }
    imageStore(blurred, point, sum);
}
