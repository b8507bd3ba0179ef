// A circle opens, with the new shot inside it.

// From (0, 0) at the bottom left to (1, 1).
uniform vec2 center; // = vec2(0.5, 0.5)
// The width of the edge, in picture heights.
uniform float softness; // = 0.01

vec4 transition(vec2 uv) {
    vec2 size = vec2(ratio, 1.0);
    float farthest_corner = length(max(center, 1.0 - center) * size);

    // The edge lies inside the radius, so nothing shows at the start.
    float width = max(softness, 1.5 * fwidth(uv.y));
    float radius = progress * (farthest_corner + width);
    float inside = smoothstep(0.0, width, radius - length((uv - center) * size));
    return mix(getFromColor(uv), getToColor(uv), inside);
}
