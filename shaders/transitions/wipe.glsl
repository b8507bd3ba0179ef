// A straight edge crosses the picture, with the new shot behind it.

// The way that the edge travels, with Y up.
uniform vec2 direction; // = vec2(1.0, 0.0)
// The width of the edge, in picture heights.
uniform float softness; // = 0.02

vec4 transition(vec2 uv) {
    vec2 size = vec2(ratio, 1.0);
    vec2 way = direction == vec2(0.0) ? vec2(1.0, 0.0) : normalize(direction);
    // Both are measured from the corner that the edge meets first.
    float span = dot(abs(way), size);
    float along = dot((uv - 0.5) * size, way) + 0.5 * span;

    // The edge starts and ends wholly outside the picture.
    float width = max(softness, 1.5 * fwidth(uv.y));
    float front = progress * (span + width);
    return mix(getFromColor(uv), getToColor(uv), smoothstep(0.0, width, front - along));
}
