#version 450
// Widens the blur of the fog's shadows, except at the edge of a shaft, where the narrow blur differs from the wide one
// by more than its own error. The first step covers the whole period of the samples, and the second smooths the rest.
#define PARAMETERS int step;
#include "fog/grid.glsl"

// That error in each step, as a fraction of the unshadowed light. It grows with the number of lights, which share the
// samples.
const vec2 NARROW_ERRORS = vec2(0.02, 0.006);
const float ERROR_EXPONENT = 0.25;
// The narrow blur takes over in full at this many times its error.
const float CLEAR_EDGE = 4;
// The point's own weight in each step. In the first, it counts only where the others are all at other depths.
const vec2 OWN_WEIGHTS = vec2(0.03, 2);
// A tap counts in full if its `fog_similarity` is at least the reciprocal of this.
const float SIMILARITY_GAIN = 4;
// The distance of the four taps on each axis, in each step.
const ivec2 SPREADS = ivec2(FOG_PERIOD / 2, FOG_PERIOD - 1);

float mean_visibility(FogShadow shadow) {
    return light_importance(shadow.shadowed) / max(light_importance(shadow.unshadowed), MIN_FOG);
}

void main() {
    ivec2 point = invocation_point(), last = pass.end - 1;
    if (!in_pass(point)) return;
    FogShadow narrow = load_fog_shadow(point), wide = FogShadow(vec3(0), vec3(0), 0);
    float total = OWN_WEIGHTS[pass.step];
    add_fog_shadow(wide, narrow, total);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        // Past the picture's border, take the point one period further in.
        ivec2 other = point + SPREADS[pass.step] * (2 * ivec2(corner & 1, corner >> 1) - 1);
        other += int(AMBIENT_PERIOD) * sign(clamp(other, ivec2(0), last) - other);
        FogShadow shadow = load_fog_shadow(clamp(other, ivec2(0), last));
        float weight = min(SIMILARITY_GAIN * fog_similarity(narrow.thickness, shadow.thickness), 1);
        add_fog_shadow(wide, shadow, weight * weight);
        total += weight * weight;
    }
    float error = NARROW_ERRORS[pass.step] * pow(float(light_count()), ERROR_EXPONENT);
    float edge = smoothstep(error, CLEAR_EDGE * error, abs(mean_visibility(narrow) - mean_visibility(wide)));
    store_fog_shadow(point, FogShadow(mix(wide.shadowed / total, narrow.shadowed, edge),
        mix(wide.unshadowed / total, narrow.unshadowed, edge), narrow.thickness));
}
