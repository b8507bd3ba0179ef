#version 450
// Draws the pixels' own splats, and lays them between the blurred background and the blurred foreground.
#include "lens/gather.glsl"
#include "light/accumulate.glsl"

// A disc's texels add up to its area only to within this factor. A gap that small lets nothing through.
const float COVERAGE_SLACK = 1.02;
// Where less than this is seen behind a gap, a guess at what is hidden makes up the rest.
const float MIN_SEEN_COVERAGE = 0.1;
// A backdrop that covers the reciprocal of this much of a level's texels leaves no room for coarser levels.
const float BACKDROP_GAIN = 4;

// These keep the layers from being empty, so that they have a colour.
const float MIN_OWN_WEIGHT = 1e-4, MIN_GAP = 1e-6;

// Guesses what lies behind a blurred foreground pixel, from the nearest pixels that show something farther away.
Layer hidden_backdrop(ivec2 pixel, float radius) {
    Layer sum = EMPTY_LAYER;
    // The search ends at texels that are four times as wide as the radius.
    for (int level = 1; level <= LENS_BACKDROP_LEVELS && 1 << level < -4 * radius && sum.coverage < 1; level++) {
        Layer found = EMPTY_LAYER;
        [[unroll]] for (int corner = 0; corner < 4; corner++) {
            float weight;
            Splat splat = load_splat(coarser_corner(pixel, level, corner, weight), level, BACKDROP, false);
            add_layer(found, splat.layer, weight * max(depth_order(splat.radius, radius), 0));
        }
        add_within(sum, scale_layer(found, BACKDROP_GAIN * min(-4 * radius / float(1 << level) - 1, 1)),
            1 - sum.coverage);
    }
    return sum;
}

Layer normalised(Layer layer) {
    return scale_layer(layer, 1 / max(layer.coverage, MIN_DIVISOR));
}

// Returns the coverage of a splat that is drawn with the blurred foreground.
float foreground_coverage(Splat splat) {
    return splat.radius < 0 ? splat.layer.coverage * (1 - drawn_fraction(splat.radius, 0)) : 0;
}

vec4 defocus(ivec2 pixel) {
    Splat own = load_splat(pixel, 0, FRONT, true);
    vec2 largest = largest_discs(pixel, 0);
    Discs discs = gather_discs(pixel, 0, FRONT, true, own.radius, max(largest.x, largest.y));
    Layer foreground = drawn_above(pixel, 0, NEAR_SIDE), background = drawn_above(pixel, 0, FAR_SIDE);

    // As far as the pixel itself is foreground, the other layers only have to complete it.
    float needed = 1 - min(foreground_coverage(own) + foreground_coverage(load_splat(pixel, 0, BACK, true)),
        foreground.coverage);
    Layer rest = EMPTY_LAYER, own_surface = discs.level;
    add_layer(own_surface, foreground, 1 - needed);
    if (own.radius > 0) add_layer(own_surface, background, 1 - drawn_fraction(own.radius, 0));
    add_layer(own_surface, own.layer, MIN_OWN_WEIGHT);
    add_within(rest, discs.level, needed);
    add_within(rest, discs.behind, needed - COVERAGE_SLACK * rest.coverage);
    add_within(rest, background, needed - COVERAGE_SLACK * rest.coverage);

    // The lens sees round edges, to what the sharp picture lacks. The surfaces behind are continued into that gap.
    float gap = max(needed - COVERAGE_SLACK * rest.coverage, MIN_GAP);
    Layer guess = hidden_backdrop(pixel, gap > MIN_GAP ? own.radius : 0), filling = discs.behind;
    add_layer(guess, normalised(without_highlights(own_surface)), 1 - guess.coverage);
    add_layer(filling, background, 1);
    filling = without_highlights(filling);
    add_within(filling, guess, MIN_SEEN_COVERAGE - filling.coverage);
    add_layer(rest, normalised(filling), gap);

    add_within(foreground, discs.front, 1 - foreground.coverage);
    return foreground.color + max(1 - foreground.coverage, 0) * normalised(rest).color;
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    accumulate(pixel, defocus(pixel));
}
