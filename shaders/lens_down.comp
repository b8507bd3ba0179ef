#version 450
// Builds a level of the pyramid of splats from what the level below does not draw itself.
#define PARAMETERS int level;
#include "lens/splat.glsl"

// Whether the level below is the pixels.
layout(constant_id = SPEC_VARIANT) const bool FROM_PIXELS = false;

// A merged splat takes its centre and its radius mostly from its brightest parts. Black counts as this brightness.
const float BLACK_BRIGHTNESS = 0.5;

struct Merged {
    Layer layer;
    // The weighted sums of the centres, of the radii, and of the weights themselves.
    vec4 sums;
};

void merge(inout Merged merged, Splat splat, float fraction) {
    add_layer(merged.layer, splat.layer, fraction / 4);
    merged.sums += vec4(splat.centre, splat.radius, 1) * fraction
        * (brightness(splat.layer.color) * max3(frame.grade.gain) + BLACK_BRIGHTNESS * splat.layer.coverage);
}

void store(ivec2 texel, int array_layer, Merged merged, bool has_back) {
    vec3 means = merged.sums.xyz / max(merged.sums.w, MIN_DIVISOR);
    imageStore(pyramid, ivec3(pyramid_texel(texel, pass.level), array_layer),
        pack_splat(Splat(merged.layer, means.z, means.xy, has_back)));
}

// Returns one of the up to eight splats under a texel, with its centre measured from that texel's.
Splat load_child(ivec2 texel, int index, int front_layer) {
    ivec2 child = ivec2(index & 1, index >> 1 & 1);
    Splat splat = load_splat(2 * texel + child, pass.level - 1, front_layer + (index >> 2), FROM_PIXELS);
    splat.centre = (vec2(child) - 0.5 + splat.centre) / 2;
    return splat;
}

void merge_side(ivec2 texel, int side) {
    Splat children[8];
    float nearest = FAR, farthest = -FAR;
    [[unroll]] for (int index = 0; index < 8; index++) {
        Splat splat = load_child(texel, index, FROM_PIXELS ? FRONT : first_layer(side));
        bool is_on_side = splat.radius < 0 == (side == NEAR_SIDE);
        splat.layer = scale_layer(splat.layer, is_on_side ? 1 - drawn_fraction(splat.radius, pass.level - 1) : 0);
        if (splat.layer.coverage > 0) nearest = min(nearest, splat.radius), farthest = max(farthest, splat.radius);
        children[index] = splat;
    }
    float divide = dividing_radius(nearest, farthest);
    Merged front = Merged(EMPTY_LAYER, vec4(0)), back = front;
    [[unroll]] for (int index = 0; index < 8; index++) {
        merge(front, children[index], float(children[index].radius <= divide));
        merge(back, children[index], float(children[index].radius > divide));
    }
    store(texel, first_layer(side) + FRONT, front, back.layer.coverage > 0);
    store(texel, first_layer(side) + BACK, back, false);
}

void merge_backdrop(ivec2 texel) {
    Splat backdrop = Splat(EMPTY_LAYER, -FAR, vec2(0), false);
    [[unroll]] for (int index = 0; index < (FROM_PIXELS ? 8 : 4); index++) {
        Splat splat = load_child(texel, index, FROM_PIXELS ? FRONT : BACKDROP);
        if (splat.layer.coverage > 0) {
            float order = depth_order(splat.radius, backdrop.radius);
            backdrop.layer = scale_layer(backdrop.layer, 1 - max(order, 0));
            add_layer(backdrop.layer, without_highlights(splat.layer), (1 + min(order, 0)) / 4);
            backdrop.radius = max(backdrop.radius, splat.radius);
        }
    }
    imageStore(pyramid, ivec3(pyramid_texel(texel, pass.level), BACKDROP), pack_splat(backdrop));
}

void main() {
    ivec2 texel = invocation_point();
    if (!in_pass(texel)) return;
    [[dont_unroll]] for (int side = NEAR_SIDE; side <= FAR_SIDE && pass.level <= LENS_LEVELS; side++) {
        merge_side(texel, side);
        break_early(side == FAR_SIDE);
    }
    merge_backdrop(texel);
}
