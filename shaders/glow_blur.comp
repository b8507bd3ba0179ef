#version 450
// One axis of the bilateral blur that averages the glow over one period of its interleaved samples. Alpha gets the
// samples' standard deviation.
#define PARAMETERS ivec2 stride;
#include "live/glow.glsl"

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) writeonly image2D blurred;

const int RADIUS = int(AMBIENT_PERIOD) / 2;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    Geometry centre = load_geometry(2 * point);
    float pixel_size = pixel_footprint(camera_distance(centre.position)), total = 0;
    vec4 sum = vec4(0);
    [[unroll]] for (int offset = -RADIUS; offset <= RADIUS; offset++) {
        ivec2 other = blur_tap(point, offset, pass.stride);
        float weight = offset == 0 ? 1
            : (abs(offset) == RADIUS ? EDGE_WEIGHT : 1) * glow_weight(centre, pixel_size, load_geometry(2 * other));
        vec4 light = imageLoad(source, other);
        sum += weight * vec4(light.rgb, max3(light.rgb) * max3(light.rgb) + light.a * light.a);
        total += weight;
    }
    sum /= total;
    imageStore(blurred, point, vec4(sum.rgb, sqrt(max(sum.a - max3(sum.rgb) * max3(sum.rgb), 0))));
}
