// Draws splats by gathering: a texel adds up the discs that cover it.
#ifndef GATHER_GLSL
#define GATHER_GLSL

#include "lens/splat.glsl"

// For each tile of each level, the largest `disc_radius` on each side, or of the pixels' front and back splats.
INPUT(rgba16f) image2DArray reaches;
// All that a level and the coarser ones have drawn on each side of the plane of focus. The levels lie as in `pyramid`.
OUTPUT(rgba32ui) uimage2DArray drawn;

// The discs over a texel, sorted by their depth against the texel's own splat.
struct Discs {
    Layer front;
    Layer level;
    Layer behind;
};

// Returns the largest discs among the tiles from which one could reach a texel.
vec2 largest_discs(ivec2 texel, int level) {
    ivec2 first = max(texel - level_radius(level), 0) / int(TILE);
    ivec2 last = min(texel + level_radius(level), level_size(level) - 1) / int(TILE);
    vec2 largest = vec2(0);
    for (int y = first.y; y <= last.y; y++) {
        for (int x = first.x; x <= last.x; x++) {
            largest = max(largest, imageLoad(reaches, ivec3(x, y, level)).xy);
            break_early(x == last.x);
        }
        break_early(y == last.y);
    }
    return largest;
}

void add_disc(inout Discs discs, Splat splat, vec2 offset, int level, float own_radius) {
    // What the soft rim adds to a disc's area. The smallest disc then has an area of exactly one texel.
    const float RIM_AREA = 1 - PI / 4;
    float radius = disc_radius(splat.radius, level), order = depth_order(splat.radius, own_radius);
    float weight = clamp(radius + 0.5 - length(offset + splat.centre), 0, 1) * drawn_fraction(splat.radius, level)
        / (PI * radius * radius + RIM_AREA);
    add_layer(discs.front, splat.layer, weight * max(-order, 0));
    add_layer(discs.level, splat.layer, weight * (1 - abs(order)));
    add_layer(discs.behind, splat.layer, weight * max(order, 0));
}

// Gathers the pairs of splats that begin at `array_layer`. `largest` comes from `largest_discs`.
Discs gather_discs(ivec2 texel, int level, int array_layer, bool is_pixel, float own_radius, float largest) {
    // A disc reaches past its radius by half of its rim, and above level 0 by the offset of its centre.
    float reach = largest + (is_pixel ? 0.5 : 1);
    Discs discs = Discs(EMPTY_LAYER, EMPTY_LAYER, EMPTY_LAYER);
    int rows = largest > 0 ? int(ceil(reach)) - 1 : -1;
    for (int y = -rows; y <= rows; y++) {
        int columns = int(ceil(sqrt(max(reach * reach - y * y, 1)))) - 1;
        for (int x = -columns; x <= columns; x++) {
            // Few texels have a back splat.
            [[dont_unroll]] for (int index = FRONT; index <= BACK; index++) {
                Splat splat = load_splat(texel + ivec2(x, y), level, array_layer + index, is_pixel);
                add_disc(discs, splat, vec2(x, y), level, own_radius);
                if (!splat.has_back) break;
            }
            break_early(x == columns);
        }
        break_early(y == rows);
    }
    return discs;
}

// Returns one of the four texels of a level around a texel that is `levels_finer` below it, and its bilinear weight.
ivec2 coarser_corner(ivec2 texel, int levels_finer, int corner, out float weight) {
    vec2 point = (vec2(texel) + 0.5) / float(1 << levels_finer) - 0.5;
    vec2 other = floor(point) + vec2(corner & 1, corner >> 1), weights = 1 - abs(other - point);
    weight = weights.x * weights.y;
    return ivec2(other);
}

// Interpolates what the levels above a texel's own have drawn on one side.
Layer drawn_above(ivec2 texel, int level, int side) {
    Layer sum = EMPTY_LAYER;
    if (level == LENS_LEVELS) return sum;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        float weight;
        ivec2 other = clamp(coarser_corner(texel, 1, corner, weight), ivec2(0), level_size(level + 1) - 1);
        add_layer(sum, unpack_splat(imageLoad(drawn, ivec3(pyramid_texel(other, level + 1), side))).layer, weight);
    }
    return sum;
}

#endif
