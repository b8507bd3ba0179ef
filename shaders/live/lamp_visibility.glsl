// The visibility of each channel of lamps on the coarse grid, before it is blurred. An image holds it as 8 half floats,
// each from 0 to 1, or NO_RAY.
#include "live/lighting.glsl"
#include "live/soft_shadow.glsl"

LampChannels unpack_visibility(uvec4 words) {
    return LampChannels(unpackHalf2x16(words.x), unpackHalf2x16(words.y), unpackHalf2x16(words.z),
        unpackHalf2x16(words.w));
}

uvec4 pack_visibility(LampChannels visibility) {
    return uvec4(packHalf2x16(visibility[0].xy), packHalf2x16(visibility[0].zw), packHalf2x16(visibility[1].xy),
        packHalf2x16(visibility[1].zw));
}

// Returns the weighted mean of four channels, or NO_RAY where nothing has any weight.
vec4 mean_visibility(vec4 sum, vec4 weights) {
    return mix(vec4(NO_RAY), sum / weights, greaterThan(weights, vec4(0)));
}
