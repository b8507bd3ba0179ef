// A pen drawing with a wash of colour. Its lines come from depth and normals, so a painted pattern gets none.
//
//     effect("ink.glsl").channel(1, "depth").channel(2, "normal");

#include "noise.glsl"

uniform vec3 ink; // = vec3(0.11, 0.09, 0.16)
uniform vec3 paper; // = vec3(0.98, 0.95, 0.87)
// The pen's width, in picture heights.
uniform float width; // = 0.004
// How much of the picture's colour is kept, from 0 to 1.
uniform float wash; // = 0.85
// Lines fade out towards this distance, in units, which keeps one off the horizon.
uniform float range; // = 4000.0

const int DIRECTIONS = 6;

// The depth's alpha is the distance in units. Its reciprocal changes evenly across any flat surface.
float nearness(vec2 uv) {
    return 1.0 / max(texture(iChannel1, uv).a, 0.001);
}

vec3 normal(vec2 uv) {
    return 2.0 * texture(iChannel2, uv).rgb - 1.0;
}

// 1 where an outline or a crease lies between uv - reach and uv + reach.
float edge(vec2 uv, vec2 reach) {
    float before = nearness(uv - reach), here = nearness(uv), after = nearness(uv + reach);
    float nearest = max(here, max(before, after));
    float outline = abs(before + after - 2.0 * here) / nearest;
    float crease = distance(normal(uv - reach), normal(uv + reach));
    float fade = smoothstep(1.0, 2.0, nearest * range);
    return fade * max(smoothstep(0.015, 0.04, outline), smoothstep(0.6, 1.0, crease));
}

// Parallel strokes that cover this fraction of the paper. fwidth gives them an edge one pixel wide.
float hatch(float across, float coverage) {
    float gap = abs(fract(across) - 0.5);
    return clamp((0.5 * coverage - gap) / fwidth(across) + 0.5, 0.0, 1.0) * min(8.0 * coverage, 1.0);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = fragCoord / iResolution.xy;
    vec2 point = fragCoord / iResolution.y;
    vec4 picture = texture(iChannel0, uv);
    float light = dot(picture.rgb, vec3(0.3, 0.59, 0.11));

    // The pen presses unevenly. Looking in several directions smooths its line.
    float pressure = 0.6 + 0.8 * noise(22.0 * point);
    vec2 reach = max(0.5 * width * pressure * iResolution.y, 0.5 + 0.5 * pressure) / iResolution.xy;
    float line = 0.0;
    for (int i = 0; i < DIRECTIONS; i++) {
        float angle = 3.14159265 * (float(i) + 0.25) / float(DIRECTIONS);
        line += edge(uv, reach * vec2(cos(angle), sin(angle))) / float(DIRECTIONS);
    }

    // Shade is hatched, and deep shade is hatched twice.
    float spacing = max(2.2 * width, 3.5 / iResolution.y);
    vec2 across = vec2(point.x - point.y, point.x + point.y) * 0.7 / spacing + 0.5 * pressure;
    float shade = max(hatch(across.x, 0.35 * (1.0 - smoothstep(0.3, 0.55, light))),
                      hatch(across.y, 0.35 * (1.0 - smoothstep(0.1, 0.33, light))));

    // The strokes now carry the shade, so the wash can be paler than the picture. It pools in the paper's grain.
    vec3 pigment = 1.0 - min(picture.rgb / (0.38 + 0.55 * light), 1.0);
    float pooling = 0.7 + 0.35 * noise(7.0 * point) + 0.25 * noise(170.0 * point);
    vec3 color = paper * (1.0 - wash * pooling * pigment);
    fragColor = vec4(mix(color, ink, max(min(1.4 * line, 1.0), 0.75 * shade)), picture.a);
}
