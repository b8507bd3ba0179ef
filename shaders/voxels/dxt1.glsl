// DXT1 colour, decoded to the same bytes as texpresso gives.
#ifndef DXT1_GLSL
#define DXT1_GLSL

#include "interface.glsl"

uvec3 expand_565(uint color) {
    uvec3 parts = uvec3(color >> 11, color >> 5, color) & uvec3(31, 63, 31);
    return parts << uvec3(3, 2, 3) | parts >> uvec3(2, 4, 2);
}

uint dxt1_paint(uint base, uint block, uint endpoints, uint selector) {
    uint first = endpoints & 0xffff, second = endpoints >> 16;
    // The sixths that each endpoint gives, a hex digit for each selector. Their order picks the mode.
    uvec2 weights = (first > second ? uvec2(0x2406, 0x4260) : uvec2(0x0306, 0x0360)) >> 4 * selector & 15;
    uvec3 color = (weights.x * expand_565(first) + weights.y * expand_565(second)) / 6;
    uint materials = word(base + HEADER_BLOCK_MATERIALS);
    uint material = materials == 0 ? 0 : word(base + materials + (block >> 2)) >> 8 * (block & 3);
    return color.r | color.g << 8 | color.b << 16 | material << 24;
}

// The thesis's block descriptor, `block << 4 | texel`, into a table of whole blocks.
uint dxt1_described_paint(uint base, uint descriptor) {
    uint block = descriptor >> 4, address = base + word(base + HEADER_COLORS) + 2 * block;
    return dxt1_paint(base, block, word(address), word(address + 1) >> 2 * (descriptor & 15) & 3);
}

#endif
