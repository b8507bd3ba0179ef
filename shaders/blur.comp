#version 450
// One axis of a separable bilateral blur. It averages the ambient light and the sun's soft shadow over one period of
// their interleaved samples.
#define PARAMETERS ivec2 stride;
#include "live/soft_shadow.glsl"

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) writeonly image2D blurred;

const int RADIUS = int(AMBIENT_PERIOD) / 2 + 1;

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
    imageStore(blurred, point, vec4(sum.rgb / total.rgb, total.a > 0 ? sum.a / total.a : NO_RAY));
}
