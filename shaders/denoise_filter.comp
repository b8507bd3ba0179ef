#version 450
// One level of an edge-avoiding à-trous wavelet filter (Dammertz et al., 2010), which a signal's variance guides
// (Schied et al., 2017). It takes 3 x 3 taps, twice as far apart at each level.
#define PARAMETERS int level;
#include "denoise/tuning.glsl"

INPUT(rgba32ui) uimage2D guides;
INPUT(rgba32ui) uimage2D source;
OUTPUT(rgba32ui) writeonly uimage2D destination;

// How fast a tap's weight falls with its squared distance from the centre, in taps, and from the centre's plane.
const float DISTANCE_FALLOFF = 0.9;
const float PLANE_FALLOFF = 8;
// The error that the centre's plane may have: in pixels, and as a fraction of its slope.
const float DEPTH_SLACK = 1, SLOPE_SLACK = 0.3;
// A tap counts less in a channel where its albedo is more than this many times darker than the centre's.
const float ALBEDO_SLACK = 2;
// How far a noisier tap's variance excuses its difference. More keeps a firefly's light, and less keeps shadows' edges.
const float TAP_NOISE = 0.55;
// Colours that differ by less than this many variances count as equal.
const float EQUAL_COLORS = 0.25;
// A pixel whose noise is under this fraction of its brightness is left as it is.
const float VISIBLE_NOISE = 1e-3;

Guides load_guides(ivec2 pixel) {
    return unpack_guides(imageLoad(guides, clamp_to_image(pixel)));
}

// Returns the depth's change for each pixel along `axis`. Of the two sides, one may be across an edge.
float depth_slope(ivec2 pixel, ivec2 axis, float depth) {
    float ahead = load_guides(pixel + axis).depth - depth, behind = depth - load_guides(pixel - axis).depth;
    if (!in_traced_image(pixel + axis) || !in_traced_image(pixel - axis)) return ahead + behind;
    return ahead * behind <= 0 ? 0 : abs(ahead) < abs(behind) ? ahead : behind;
}

// Returns how unlike the centre's surface a tap's is. The farther off it is, the better its normal must match.
float surface_cost(Guides own, Guides other, vec2 slope, vec2 offset) {
    float expected = dot(slope, offset);
    float slack = pixel_footprint(length(offset) + DEPTH_SLACK) + SLOPE_SLACK * abs(expected);
    vec3 turn = other.normal - own.normal;
    return PLANE_FALLOFF * square((other.depth - own.depth - expected) / slack)
        + tuning().normal_falloff * float(1 << pass.level) * dot(turn, turn);
}

// Returns how far two colours differ beyond their noise. `channels` weighs red, green and blue.
float color_cost(Signal centre, Signal other, vec3 channels) {
    vec4 change = other.color - centre.color;
    float noise = centre.variance + mix(min(centre.variance, other.variance), other.variance, TAP_NOISE);
    return tuning().color_falloff * max(dot(vec4(channels, ALPHA_WEIGHT), change * change) / noise - EQUAL_COLORS, 0);
}

// Returns a weight that is close to `exp(-cost)`, with a longer tail.
float tap_weight(float cost) {
    return square(square(square(1 / (1 + cost / 8))));
}

Signal filter_signal(ivec2 pixel, Signal centre) {
    Guides own;
    vec2 slope;
    vec3 channels = vec3(1.0 / 3);
    if (IS_DEMODULATED) {
        own = load_guides(pixel);
        if (!own.has_surface) return centre;
        slope = vec2(depth_slope(pixel, ivec2(1, 0), own.depth), depth_slope(pixel, ivec2(0, 1), own.depth));
        // A difference in the light matters as much as it would show on the centre's surface.
        channels = own.albedo * own.albedo / dot(own.albedo, own.albedo);
    }
    Signal sum = centre;
    vec4 total = vec4(1);
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 direction = ivec2(tap % 3, tap / 3) - 1, offset = direction * (1 << pass.level);
        if (direction == ivec2(0)) continue;
        Signal other = unpack_signal(imageLoad(source, clamp_to_image(pixel + offset)));
        float cost = DISTANCE_FALLOFF * dot(vec2(direction), vec2(direction));
        vec4 trust = vec4(in_traced_image(pixel + offset));
        if (IS_DEMODULATED) {
            Guides guide = load_guides(pixel + offset);
            // A channel in which a surface is dark says little about the light on it.
            trust.rgb *= float(guide.has_surface) * min(ALBEDO_SLACK * guide.albedo / own.albedo, 1);
            cost += surface_cost(own, guide, slope, vec2(offset));
        }
        vec4 weights = trust * tap_weight(cost + color_cost(centre, other, channels * trust.rgb));
        sum.color += weights * other.color;
        sum.variance += square(brightness(weights.rgb)) * other.variance;
        total += weights;
    }
    return Signal(sum.color / total, tuning().variance_gain * sum.variance / square(brightness(total.rgb)));
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    Signal signal = unpack_signal(imageLoad(source, pixel));
    if (signal.variance > square(VISIBLE_NOISE * brightness(signal.color.rgb)) + MIN_VARIANCE) {
        signal = filter_signal(pixel, signal);
    }
    imageStore(destination, pixel, pack_signal(signal));
}
