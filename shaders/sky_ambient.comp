#version 450
// Blurs a sky shader's panorama for the ambient rays, and finds its horizon. src/sky/prefilter.rs explains both.
#include "sky/tables.glsl"

void main() {
    ivec2 texel = invocation_point();
    if (!in_pass(texel)) return;
    vec3 axis = small_map_direction(texel);
    vec4 blurred = vec4(0);
    vec2 brightness = vec2(0);
    for (int index = 0; index < SOURCE_TEXELS; index++) {
        Patch source = source_patch(index);
        float cosine = max(dot(source.direction, axis), 0);
        blurred += vec4(source.color, 1) * pow(cosine + MIN_DIRECTION, SKY_AMBIENT_EXPONENT) * source.area;
        brightness += vec2(max3(source.color), 1) * source.area;
    }
    store_color(SKY_AMBIENT + texel.y * SKY_SMALL_WIDTH + texel.x, blurred.rgb / blurred.a);
    if (texel.y > 0) return;

    float mean = brightness.x / brightness.y, ceiling = SKY_MAX_HORIZON_OVER_MEAN * mean;
    vec2 above_horizon = vec2((texel.x + 0.5) / SKY_SMALL_WIDTH, 0.5 - 0.5 / SKY_HORIZON_BANDS);
    vec3 horizon = textureLod(sky_light_map, above_horizon, level_of_width(2 * SKY_HORIZON_BANDS)).rgb;
    store_color(SKY_HORIZON + texel.x, max3(horizon) > ceiling ? horizon * ceiling / max3(horizon) : horizon);
    if (texel.x == 0) store_float(SKY_THRESHOLD, SKY_BRIGHT_OVER_MEAN * mean);
}
