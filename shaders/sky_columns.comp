#version 450
// For `film`, stores one row of a sky shader's lighting map, with the cumulative probabilities of its texels: see
// src/sky/distribution.rs. It leaves the row's weight for sky_rows.comp.
#include "sky/tables.glsl"

void main() {
    ivec2 point = invocation_point();
    uint row = point.y * TILE + point.x, first = row * SKY_LIGHTING_WIDTH;
    float threshold = stored_float(SKY_THRESHOLD), sum = 0;
    for (uint column = 0; column < SKY_LIGHTING_WIDTH; column++) {
        // The tracer works out a direction's density from the stored texels, so the distribution starts from those too.
        vec3 color = unpack_rgb9e5(pack_rgb9e5(texelFetch(sky_light_map, ivec2(column, row), 0).rgb));
        sum += max(max3(color) - threshold, 0);
        store_color(SKY_LIGHTING + first + column, color);
        store_float(SKY_COLUMN_CDFS + first + column, sum);
    }
    normalise_sums(SKY_COLUMN_CDFS + first, SKY_LIGHTING_WIDTH, sum);
    store_float(SKY_ROW_CDF + row, sum * sin(PI * (row + 0.5) / SKY_LIGHTING_HEIGHT));
}
