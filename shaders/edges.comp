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
const float SHARP = 0.1;
// From these on, its samples cast their own shadow rays, and follow their own reflections.
const float SHARP_SHADOW = 0.16;
const float SHARP_REFLECTION = 0.2;

ivec2 corner_of_quad(ivec2 quad, int corner) {
    return min(quad + ivec2(corner & 1, corner >> 1), pass.end - 1);
}

// What a quad's corners differ in. `darkest` is the least of their pixels.
uint find_edge(ivec2 quad, vec3 darkest) {
    Lights some_lit = Lights(0), some_dark = Lights(0);
    vec4 low = vec4(FAR), high = vec4(0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = corner_of_quad(quad, corner);
        Lighting lighting = load_lighting(pixel);
        some_lit |= lighting.lit, some_dark |= lighting.dark;
        vec4 arriving = GLOSS || GLASS ? imageLoad(specular, pixel) : vec4(0);
        if (arriving.a > 0) low = min(low, arriving), high = max(high, arriving);
    }
    bool differs = (GLOSS || GLASS) && contrast(darkest, darkest + high.a * max(high.rgb - low.rgb, 0)) > SHARP_REFLECTION;
    return differs ? EDGE_OF_REFLECTION : (some_lit & some_dark) != Lights(0) ? EDGE_OF_SHADOW : EDGE_OF_SURFACE;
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
    if (seen > SHARP) {
        uint edge = find_edge(quad, low.rgb);
        if ((GLOSS || GLASS) && edge == EDGE_OF_REFLECTION) enqueue(specular_quads, quad, QUAD_SAMPLES)
        else if (edge == EDGE_OF_SHADOW && seen > SHARP_SHADOW) enqueue(shadow_quads, quad, QUAD_SAMPLES)
        else enqueue(sharp_quads, quad, QUAD_SAMPLES)
    } else if (seen > FAINT) {
        enqueue(faint_quads, quad, QUAD_SAMPLES / 2)
    }
}
