#version 450
// Queues the quads whose corners differ, by what it takes to smooth them.
#include "live/lighting.glsl"
#include "live/quad.glsl"
#include "queue.glsl"

INPUT(rgba16f) image2D shaded;
INPUT(rgba16f) image2D specular;
BUFFER SharpQuads QUEUE_MEMBERS sharp_quads;
BUFFER FaintQuads QUEUE_MEMBERS faint_quads;
BUFFER ShadowQuads QUEUE_MEMBERS shadow_quads;
BUFFER SpecularQuads QUEUE_MEMBERS specular_quads;

// Contrasts, as shares of the finished picture's range: from these on, a quad gets two samples, and four.
const float FAINT = 0.03;
const float SHARP = 0.12;

const uint ON_SURFACES = 0;
const uint IN_SHADOW = 1;
const uint IN_REFLECTION = 2;

ivec2 corner_of_quad(ivec2 quad, int corner) {
    return min(quad + ivec2(corner & 1, corner >> 1), pass.end - 1);
}

// Where a quad's edge is. It can only be in the light if the quad lies flat on one surface. `range` is that of its pixels.
uint find_edge(ivec2 quad, float range) {
    Geometry own;
    Lights some_dark = Lights(0), all_dark = Lights(~0u);
    vec4 low = vec4(FAR), high = vec4(0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = corner_of_quad(quad, corner);
        Geometry there = load_geometry(pixel);
        if (corner == 0) own = there;
        if (!is_same_surface(own, footprint(depth_of(own.position)), there, 0.5)) return ON_SURFACES;
        Lights dark = load_lighting(pixel).dark;
        some_dark |= dark, all_dark &= dark;
        vec4 arriving = GLOSS || GLASS ? imageLoad(specular, pixel) : vec4(0);
        low = min(low, arriving), high = max(high, arriving);
    }
    if (low.a * max3(high.rgb - low.rgb) > 0.6 * range) return IN_REFLECTION;
    return some_dark != all_dark ? IN_SHADOW : ON_SURFACES;
}

void main() {
    ivec2 quad = this_point();
    if (!in_pass(quad)) return;
    vec4 low = vec4(FAR), high = vec4(0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec4 light = imageLoad(shaded, corner_of_quad(quad, corner));
        low = min(low, light), high = max(high, light);
    }
    float seen = max(contrast(low.rgb, high.rgb), TRANSPARENT ? high.a - low.a : 0);
    if (seen <= FAINT) return;
    uint edge = find_edge(quad, max3(high.rgb - low.rgb));
    if ((GLOSS || GLASS) && edge == IN_REFLECTION) {
        if (seen > SHARP) enqueue(specular_quads, quad, QUAD_SAMPLES / 2)
    } else if (edge == IN_SHADOW) enqueue(shadow_quads, quad, QUAD_SAMPLES)
    else if (seen > SHARP) enqueue(sharp_quads, quad, QUAD_SAMPLES)
    else enqueue(faint_quads, quad, QUAD_SAMPLES / 2)
}
