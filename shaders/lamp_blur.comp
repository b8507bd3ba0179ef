#version 450
// One axis of the bilateral blur that averages the lamps' soft shadows over one period of their interleaved samples.
#include "live/lamp_visibility.glsl"

// The vertical pass is the second, and stores its result in the coarse grid's lighting.
layout(constant_id = SPEC_VARIANT) const bool IS_VERTICAL = false;

INPUT(rgba32ui) uimage2D source;
OUTPUT(rgba32ui) writeonly uimage2D blurred;

const int RADIUS = int(DISC_PERIOD) / 2 + 1;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    Geometry centre = load_geometry(2 * point);
    float pixel_size = pixel_footprint(camera_distance(centre.position));
    LampChannels sum = LampChannels(0), total = LampChannels(0);
    [[unroll]] for (int offset = -RADIUS; offset <= RADIUS; offset++) {
        ivec2 other = blur_tap(point, offset, IS_VERTICAL ? ivec2(0, 1) : ivec2(1, 0));
        float weight = box_weight(offset, DISC_PERIOD)
            * (offset == 0 ? 1 : edge_weight(centre, pixel_size, load_geometry(2 * other)));
        LampChannels visibility = unpack_visibility(imageLoad(source, other));
        LampChannels weights = weight * LampChannels(step(0, visibility[0]), step(0, visibility[1]));
        sum += matrixCompMult(weights, visibility);
        total += weights;
    }
    LampChannels mean = LampChannels(mean_visibility(sum[0], total[0]), mean_visibility(sum[1], total[1]));
    if (IS_VERTICAL) {
        // Turns NO_RAY into 1: a lamp to which no ray was cast has no soft shadow.
        uvec2 bytes = pack_channels(LampChannels(abs(mean[0]), abs(mean[1])));
        imageStore(out_lamp_masks, ivec3(point, SOFT_SHADOW_LAYER), bytes.xyxy);
    } else {
        imageStore(blurred, point, pack_visibility(mean));
    }
}
