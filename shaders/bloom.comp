#version 450
// One step of a pyramid that spreads the light beyond white: halving down, then adding back up.
#include "ray.glsl"

// Levels lie side by side in the bloom image. Each is a corner and a size.
layout(push_constant) uniform Push {
    ivec4 from;
    ivec4 to;
    uint is_first;
    // On the way up, the share of the coarser level. On the way down it is 0.
    float share;
};

vec3 source(ivec2 point) {
    point = clamp(point, ivec2(0), from.zw - 1);
    if (is_first == 0) return imageLoad(bloom, from.xy + point).rgb;
    vec3 light = imageLoad(radiance, point).rgb * frame.grade.gain;
    // The knee lets it begin gently, and the cap keeps one sparkle from flashing.
    float peak = max3(light), over = max(peak - 0.8, 0);
    return light * min(over * over / (over + 0.8), 24) / max(peak, 1e-4);
}

void main() {
    ivec2 point = this_point();
    if (any(greaterThanEqual(point, to.zw))) return;
    // A tent that reaches two texels of the source to each side.
    vec2 centre = (vec2(point) + 0.5) * (share > 0 ? 0.5 : 2);
    ivec2 first = ivec2(floor(centre - 1.5));
    vec3 sum = vec3(0);
    for (int index = 0; index < 16; index++) {
        ivec2 other = first + ivec2(index & 3, index >> 2);
        vec2 weights = (2 - abs(vec2(other) + 0.5 - centre)) / 4;
        sum += weights.x * weights.y * source(other);
    }
    if (share > 0) sum = mix(imageLoad(bloom, to.xy + point).rgb, sum, share);
    imageStore(bloom, to.xy + point, vec4(sum, 1));
}
