// Depth of field in `live`. Each piece of the picture is a splat, whose light is spread over its circle of confusion.
//
// A splat is drawn at the level of a pyramid where its circle is a few texels wide. There, every texel in reach can be
// read, so there is no noise. A texel has a front and a back splat, since an edge has two depths. Level 0 is the
// pixels. The other levels lie side by side in one image, and have such a pair for each side of the plane of focus.
//
//   | red, green | blue, alpha | coverage, radius | base with has_back as its sign, the centre in 2 x 8 bits |
#ifndef SPLAT_GLSL
#define SPLAT_GLSL

#include "lens/defocus.glsl"

INPUT(rgba32ui) uimage2DArray pixel_splats;
OUTPUT(rgba32ui) uimage2DArray pyramid;

// The array layers of a pair of splats. `pyramid` has each side's pair, and then the farthest surface in the texel,
// which fills in for what a blurred foreground hides.
const int FRONT = 0, BACK = 1;
const int NEAR_SIDE = 0, FAR_SIDE = 1;
const int BACKDROP = 4;
const uint HAS_BACK_BIT = 0x8000;
// A level hands a splat over to the next from this fraction of its largest radius on.
const float HANDOVER_START = 0.7;
// Light that is brighter than this many times the picture's white is a highlight.
const float HIGHLIGHT = 2;
// Avoids 0 / 0.
const float MIN_DIVISOR = 1e-12;

// Light that covers part of a texel. All members are multiplied by `coverage`, so that layers can be added.
struct Layer {
    vec4 color;
    float coverage;
    // The colour's `brightness` without its highlights.
    float base;
};

const Layer EMPTY_LAYER = Layer(vec4(0), 0, 0);

struct Splat {
    Layer layer;
    // In pixels, and signed as `defocus_radius` is.
    float radius;
    // The offset of the light's centroid from the texel's centre. Without it, a moving bokeh would jump by texels.
    vec2 centre;
    // Whether this is a front splat whose back splat is not empty.
    bool has_back;
};

int first_layer(int side) {
    return 2 * side;
}

// Returns the radius up to which the parts of a texel go into its front splat. That is halfway to the farthest part, or
// less if the circle has changed much by then.
float dividing_radius(float nearest, float farthest) {
    return depth_order(farthest, nearest) > 0 ? min(0.5 * (nearest + farthest), nearest + 1 + 0.5 * abs(nearest)) : FAR;
}

float brightness(vec4 color) {
    return color.r + color.g + color.b;
}

Layer make_layer(vec4 color) {
    return Layer(color, 1, brightness(color) / max(max3(color.rgb * frame.grade.gain) / HIGHLIGHT, 1));
}

Layer scale_layer(Layer layer, float weight) {
    return Layer(weight * layer.color, weight * layer.coverage, weight * layer.base);
}

void add_layer(inout Layer sum, Layer layer, float weight) {
    sum = Layer(sum.color + weight * layer.color, sum.coverage + weight * layer.coverage,
        sum.base + weight * layer.base);
}

// Adds as much of a layer as fits into the coverage `room`.
void add_within(inout Layer sum, Layer layer, float room) {
    add_layer(sum, layer, clamp(room / max(layer.coverage, MIN_DIVISOR), 0, 1));
}

// Where a layer stands in for something unseen, its highlights are left out, so that no bokeh gains energy.
Layer without_highlights(Layer layer) {
    layer.color.rgb *= min(layer.base / max(brightness(layer.color), MIN_DIVISOR), 1);
    return layer;
}

uvec4 pack_splat(Splat splat) {
    Layer layer = splat.layer;
    return uvec4(packHalf2x16(layer.color.rg), packHalf2x16(layer.color.ba),
        packHalf2x16(vec2(layer.coverage, splat.radius)),
        packHalf2x16(vec2(abs(layer.base) / 3, 0)) | (splat.has_back ? HAS_BACK_BIT : 0)
            | packSnorm4x8(vec4(0, 0, splat.centre)));
}

Splat unpack_splat(uvec4 words) {
    vec2 shape = unpackHalf2x16(words.z);
    vec4 color = vec4(unpackHalf2x16(words.x), unpackHalf2x16(words.y));
    return Splat(Layer(color, shape.x, 3 * abs(unpackHalf2x16(words.w).x)), shape.y, unpackSnorm4x8(words.w).zw,
        (words.w & HAS_BACK_BIT) != 0);
}

ivec2 level_size(int level) {
    return (traced_size() - 1 >> level) + 1;
}

// Returns where a texel of a level from 1 up lies in the pyramid's image.
ivec2 pyramid_texel(ivec2 texel, int level) {
    int width = level_size(int(LENS_BACKDROP_LEVELS)).x << LENS_BACKDROP_LEVELS;
    return ivec2(texel.x + width - (width >> level - 1), texel.y);
}

// Past the picture's border, the texels on it are repeated.
Splat load_splat(ivec2 texel, int level, int array_layer, bool is_pixel) {
    ivec2 inside = clamp(texel, ivec2(0), level_size(level) - 1);
    Splat splat = unpack_splat(is_pixel ? imageLoad(pixel_splats, ivec3(inside, array_layer))
        : imageLoad(pyramid, ivec3(pyramid_texel(inside, level), array_layer)));
    if (inside != texel) splat.layer = without_highlights(splat.layer);
    return splat;
}

// Returns the fraction of a splat that a level draws. The rest goes on to the next level.
float drawn_fraction(float radius, int level) {
    float limit = level_radius(level) << level;
    return level == LENS_LEVELS ? 1 : 1 - smoothstep(HANDOVER_START * limit, limit, abs(radius));
}

// Returns the radius of the disc that is drawn, in texels. A disc's rim is one texel wide, which blurs too, so the
// smallest discs are shrunk to have the circle's variance. A radius of a half covers only the splat's own pixel.
float disc_radius(float radius, int level) {
    const float SMALL_DISC_GROWTH = 0.2;
    float square = radius * radius;
    return level > 0 ? abs(radius) / float(1 << level)
        : max(0.5 + SMALL_DISC_GROWTH * min(square, 1), sqrt(max(square - 0.5, 0)));
}

#endif
