#version 450
// One axis of a depth-aware blur of the fog's shadows, over FOG_PERIOD.
#define PARAMETERS ivec2 stride;
#include "fog/grid.glsl"

// A pair of points counts in full from this weight on, which its farther point reaches alone.
const float MIN_PAIR_WEIGHT = 0.125;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    FogShadow sum = load_fog_shadow(point);
    float total = 1;
    // Two points that are a period apart have nearly the same samples. Each such pair gets the same weight, and if
    // one of the two is at another depth, the other takes its share. So no pattern shows beside an edge.
    [[unroll]] for (int phase = 1; phase < FOG_PERIOD; phase++) {
        FogShadow pair = FogShadow(vec3(0), vec3(0), 0);
        float pair_total = 0;
        [[unroll]] for (int offset = phase - FOG_PERIOD; offset <= phase; offset += FOG_PERIOD) {
            ivec2 other = point + offset * pass.stride, inside = clamp(other, ivec2(0), pass.end - 1);
            FogShadow shadow = load_fog_shadow(inside);
            float weight = float(other == inside) * smoothstep(0, FOG_PERIOD, FOG_PERIOD - abs(offset))
                * fog_similarity(sum.thickness, shadow.thickness);
            add_fog_shadow(pair, shadow, weight);
            pair_total += weight;
        }
        float weight = 1 / max(pair_total, MIN_PAIR_WEIGHT);
        add_fog_shadow(sum, pair, weight);
        total += weight * pair_total;
    }
    store_fog_shadow(point, FogShadow(sum.shadowed / total, sum.unshadowed / total, sum.thickness));
}
