#version 450
// Edge detection for anti-aliasing. It finds the quads whose corners differ, and queues each by the work that its
// samples need.
#include "lens/defocus.glsl"
#include "live/lighting.glsl"
#include "live/quad.glsl"
#include "queue.glsl"

INPUT(rgba16f) image2D shaded;
INPUT(rgba16f) image2D specular;
BUFFER HighContrastQuads QUEUE_MEMBERS high_contrast_quads;
BUFFER LowContrastQuads QUEUE_MEMBERS low_contrast_quads;
BUFFER ShadowQuads QUEUE_MEMBERS shadow_quads;
BUFFER SpecularQuads QUEUE_MEMBERS specular_quads;

// Thresholds of contrast, as fractions of the displayed range. Above the first a quad gets two samples, and above the
// second four.
const float LOW_CONTRAST = 0.03;
const float HIGH_CONTRAST = 0.1;
// Above these, a quad's samples cast their own shadow rays, and trace their own reflections.
const float SHADOW_CONTRAST = 0.16;
const float REFLECTION_CONTRAST = 0.2;

ivec2 corner_of_quad(ivec2 quad, int corner) {
    return min(quad + ivec2(corner & 1, corner >> 1), pass.end - 1);
}

// Returns the type of edge in a quad. `darkest` is the minimum of its four pixels.
uint classify_edge(ivec2 quad, vec3 darkest) {
    LightSet any_lit = LightSet(0), any_shadowed = LightSet(0);
    vec4 low = vec4(FAR), high = vec4(0);
    for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = corner_of_quad(quad, corner);
        Lighting lighting = load_lighting(pixel);
        any_lit |= lighting.lit, any_shadowed |= lighting.shadowed;
        vec4 incoming = GLOSSY || GLASS ? imageLoad(specular, pixel) : vec4(0);
        if (incoming.a > 0) low = min(low, incoming), high = max(high, incoming);
    }
    bool differs = (GLOSSY || GLASS)
        && contrast(darkest, darkest + high.a * max(high.rgb - low.rgb, 0)) > REFLECTION_CONTRAST;
    return differs ? EDGE_OF_REFLECTION : (any_lit & any_shadowed) != LightSet(0) ? EDGE_OF_SHADOW : EDGE_OF_SURFACE;
}

void main() {
    ivec2 quad = invocation_point();
    if (!in_pass(quad)) return;
    vec4 low = vec4(FAR), high = vec4(0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec4 light = imageLoad(shaded, corner_of_quad(quad, corner));
        low = min(low, light), high = max(high, light);
    }
    float quad_contrast = max(contrast(low.rgb, high.rgb), TRANSPARENT ? high.a - low.a : 0);
    if (quad_contrast > HIGH_CONTRAST || DEPTH_OF_FIELD && has_defocus_edge(quad)) {
        uint edge = classify_edge(quad, low.rgb);
        if ((GLOSSY || GLASS) && edge == EDGE_OF_REFLECTION) enqueue(specular_quads, quad, QUAD_SUBSAMPLES)
        else if (edge == EDGE_OF_SHADOW && quad_contrast > SHADOW_CONTRAST) enqueue(shadow_quads, quad, QUAD_SUBSAMPLES)
        else enqueue(high_contrast_quads, quad, QUAD_SUBSAMPLES)
    } else if (quad_contrast > LOW_CONTRAST) {
        enqueue(low_contrast_quads, quad, QUAD_SUBSAMPLES / 2)
    }
}
