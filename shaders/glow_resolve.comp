#version 450
// Blurs the glow further, as far as its noise calls for, and adds it to the ambient light. So a few emitters keep their
// shadows, and thousands leave no blotches.
#include "live/glow.glsl"

INPUT(rgba16f) image2D glow;
OUTPUT(rgba16f) image2D ambient;

// The taps lie on a sunflower's spiral, and thin out towards its rim. The radius is in points of the coarse grid.
const int TAPS = 18;
const float RADIUS = 18;
const float GOLDEN_ANGLE = 2.39996323;
// The wide blur may change the glow by this many standard errors of the narrow one. Any more is a real feature.
const float MAX_ERRORS = 3;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    Geometry centre = load_geometry(2 * point);
    if (is_catcher(centre)) return;
    float pixel_size = pixel_footprint(camera_distance(centre.position)), total = 1;
    vec4 narrow = imageLoad(glow, point), wide = vec4(narrow.rgb, narrow.a * narrow.a);
    [[unroll]] for (int tap = 1; tap <= TAPS; tap++) {
        float fraction = float(tap) / TAPS, angle = GOLDEN_ANGLE * tap;
        vec2 offset = RADIUS * mix(sqrt(fraction), fraction, 0.5) * vec2(cos(angle), sin(angle));
        ivec2 other = clamp(point + ivec2(round(offset)), ivec2(0), pass.end - 1);
        float weight = glow_weight(centre, pixel_size, load_geometry(2 * other));
        vec4 light = imageLoad(glow, other);
        wide += weight * vec4(light.rgb, light.a * light.a);
        total += weight;
    }
    wide /= total;
    vec3 change = wide.rgb - narrow.rgb;
    float limit = MAX_ERRORS * sqrt(wide.a) / AMBIENT_PERIOD, size = max3(abs(change));
    vec3 light = narrow.rgb + change * (size > limit ? limit / size : 1);
    vec4 sum = imageLoad(ambient, point) + vec4(light / (unoccluded_ambient(centre.normal) + AMBIENT_BIAS), 0);
    imageStore(ambient, point, min(sum, MAX_AMBIENT));
}
