// The light of the glowing surfaces that are not lamps. Like the ambient light, it is sampled at each point of the
// coarse grid and blurred. It is noisier and differs more from face to face, so it has an image and a blur of its own.
#include "live/soft_shadow.glsl"

// The `edge_weight` of the glow. A face that looks another way may be lit by quite other emitters.
float glow_weight(Geometry centre, float pixel_size, Geometry other) {
    const float MIN_WEIGHT = 0.03;
    float facing = max(dot(centre.normal, other.normal), 0);
    return edge_weight(centre, pixel_size, other) * max(facing * facing, MIN_WEIGHT);
}
