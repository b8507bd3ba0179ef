// Decodes DXT1 (BC1) colour, to the same bytes as the texpresso crate gives.
#ifndef DXT1_GLSL
#define DXT1_GLSL

#include "interface.glsl"

// The weights of the two endpoints in sixths, with a hex digit for each selector, in the four-colour and three-colour
// modes.
const uvec2 DXT1_FOUR_COLOR_WEIGHTS = uvec2(0x2406, 0x4260);
const uvec2 DXT1_THREE_COLOR_WEIGHTS = uvec2(0x0306, 0x0360);
const uint DXT1_TOTAL_WEIGHT = 6;
// A block has 16 texels.
const int DXT1_TEXEL_BITS = 4;
const uint DXT1_TEXELS = 1 << DXT1_TEXEL_BITS;

// Expands RGB565 to 8 bits a channel, by repeating each channel's top bits.
uvec3 expand_565(uint color) {
    const int RED_SHIFT = 11, GREEN_SHIFT = 5;
    const uvec3 MASKS = uvec3(31, 63, 31), MISSING_BITS = uvec3(3, 2, 3), REPEAT_SHIFTS = uvec3(2, 4, 2);
    uvec3 parts = uvec3(color >> RED_SHIFT, color >> GREEN_SHIFT, color) & MASKS;
    return parts << MISSING_BITS | parts >> REPEAT_SHIFTS;
}

// Returns the paint for a 2-bit selector between a block's endpoints. Each block has one material.
uint dxt1_paint(uint base, uint block, uint endpoints, uint selector) {
    uint first = endpoints & LOW_HALF, second = endpoints >> HALF_BITS;
    // The order of the endpoints selects the mode.
    uvec2 weights = (first > second ? DXT1_FOUR_COLOR_WEIGHTS : DXT1_THREE_COLOR_WEIGHTS) >> 4 * selector & 15;
    uvec3 color = (weights.x * expand_565(first) + weights.y * expand_565(second)) / DXT1_TOTAL_WEIGHT;
    uint materials = load_word(base + HEADER_BLOCK_MATERIALS);
    uint material = materials == 0 ? 0 : load_word(base + materials + (block >> 2)) >> 8 * (block & 3);
    return color.r | color.g << 8 | color.b << 16 | material << PAINT_MATERIAL_SHIFT;
}

// Returns the paint for a descriptor, `block << 4 | texel`, into a table of whole DXT1 blocks. The `thesis` and
// `grid-dxt` layouts store these.
uint dxt1_descriptor_paint(uint base, uint descriptor) {
    uint block = descriptor >> DXT1_TEXEL_BITS, address = base + load_word(base + HEADER_COLORS) + 2 * block;
    return dxt1_paint(base, block, load_word(address),
        load_word(address + 1) >> 2 * (descriptor & DXT1_TEXELS - 1) & 3);
}

#endif
