#version 450
// Draws the splats of one level from 1 up, and combines them with those of the coarser levels. Larger circles are
// nearer on the near side of the plane of focus, and farther on the far side.
#define PARAMETERS int level;
#include "lens/gather.glsl"

const float MIN_HANDED_OVER = 1e-4;

void main() {
    ivec2 texel = invocation_point();
    if (!in_pass(texel)) return;
    int level = pass.level;
    vec2 largest = largest_discs(texel, level);
    [[dont_unroll]] for (int side = NEAR_SIDE; side <= FAR_SIDE; side++) {
        float own_radius = load_splat(texel, level, first_layer(side), false).radius;
        Discs discs = gather_discs(texel, level, first_layer(side), false, own_radius,
            side == NEAR_SIDE ? largest.x : largest.y);
        // No two splats overlapped in the sharp picture, so their coverages add up, from the front until it is full.
        Layer coarser = drawn_above(texel, level, side), sum = scale_layer(coarser, float(side == NEAR_SIDE));
        add_within(sum, discs.front, 1 - sum.coverage);
        add_within(sum, discs.level, 1 - sum.coverage);
        // The part of a far surface that the level below draws hides what is behind it too.
        float handed_over = side == FAR_SIDE ? max(1 - drawn_fraction(own_radius, level - 1), MIN_HANDED_OVER) : 1;
        float room = 1 - discs.level.coverage * (1 / handed_over - 1);
        add_within(sum, discs.behind, room - sum.coverage);
        if (side == FAR_SIDE) add_within(sum, coarser, room - sum.coverage);
        imageStore(drawn, ivec3(pyramid_texel(texel, level), side), pack_splat(Splat(sum, 0, vec2(0), false)));
        break_early(side == FAR_SIDE);
    }
}
