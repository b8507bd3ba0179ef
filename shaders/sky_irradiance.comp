#version 450
// Finds a sky shader's irradiance for each normal, and the gain on ambient rays. src/sky/prefilter.rs explains both.
#include "sky/tables.glsl"

// Where no light arrives, this makes the gain 1.
const float MIN_LIGHT = 1e-20;

void store_light(uint irradiance, uint gain, uint index, vec3 light, vec3 blurred_light, float total) {
    store_color(irradiance + index, light / total);
    store_color(gain + index, (light + MIN_LIGHT) / (blurred_light + MIN_LIGHT));
}

void main() {
    ivec2 texel = invocation_point();
    if (!in_pass(texel)) return;
    vec3 normal = small_map_direction(texel);
    vec3 light = vec3(0), blurred_light = vec3(0), upper = vec3(0), blurred_upper = vec3(0);
    float total = 0;
    for (int index = 0; index < SOURCE_TEXELS; index++) {
        if (index == SOURCE_TEXELS / 2) upper = light, blurred_upper = blurred_light;
        Patch source = source_patch(index);
        float weight = max(dot(source.direction, normal), 0) * source.area;
        light += weight * source.color;
        blurred_light += weight * small_sky_map_at(SKY_AMBIENT, SKY_SMALL_HEIGHT, source.point);
        total += weight;
    }
    uint index = texel.y * SKY_SMALL_WIDTH + texel.x;
    store_light(SKY_IRRADIANCE, SKY_GAIN, index, light, blurred_light, total);
    store_light(SKY_UPPER_IRRADIANCE, SKY_UPPER_GAIN, index, upper, blurred_upper, total);
}
