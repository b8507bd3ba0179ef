#version 450
// Finds the largest discs in each tile of one level, so that gathering reads no further than it has to.
#define PARAMETERS int level;
#include "lens/splat.glsl"

layout(constant_id = SPEC_VARIANT) const bool IS_PIXELS = false;

OUTPUT(rgba16f) writeonly image2DArray reaches;

void main() {
    ivec2 tile = invocation_point();
    if (!in_pass(tile)) return;
    vec2 largest = vec2(0);
    for (int index = 0; index < TILE * TILE; index++) {
        ivec2 texel = tile * int(TILE) + ivec2(index % TILE, index / TILE);
        [[unroll]] for (int array_layer = 0; array_layer < (IS_PIXELS ? 2 : BACKDROP); array_layer++) {
            Splat splat = load_splat(texel, pass.level, array_layer, IS_PIXELS);
            if (splat.layer.coverage * drawn_fraction(splat.radius, pass.level) > 0) {
                int channel = IS_PIXELS ? array_layer : array_layer / 2;
                largest[channel] = max(largest[channel], disc_radius(splat.radius, pass.level));
            }
        }
    }
    imageStore(reaches, ivec3(tile, pass.level), vec4(largest, 0, 0));
}
