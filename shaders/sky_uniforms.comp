#version 450
// Writes the uniforms that follow from a sky shader's light, so that the host need not wait to read that back. For a
// picture, src/render/sky.rs sets them.
#define PARAMETERS bool colors_fog;
#include "light/sky_picture.glsl"

// The start of `Frame`.
BUFFER Uniforms { Lens lens; World world; } uniforms;

vec3 table_entry(uint address) {
    return uniforms.world.sky_intensity * unpack_rgb9e5(load_word(uniforms.world.sky_image + address));
}

void main() {
    if (!in_pass(invocation_point())) return;
    vec3 horizon = vec3(0);
    for (uint column = 0; column < SKY_SMALL_WIDTH; column++) horizon += table_entry(SKY_HORIZON + column);
    horizon /= SKY_SMALL_WIDTH;
    uniforms.world.zenith = table_entry(SKY_IRRADIANCE);
    uniforms.world.nadir = table_entry(SKY_IRRADIANCE + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT - 1);
    uniforms.world.horizon = horizon;
    if (pass.colors_fog) uniforms.world.fog_color = horizon;
}
