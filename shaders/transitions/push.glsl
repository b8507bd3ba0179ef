// The new shot slides in, and pushes the old one out.

// The way that both pictures move, with Y up. Only its larger component counts.
uniform vec2 direction; // = vec2(-1.0, 0.0)

vec4 transition(vec2 uv) {
    vec2 axis = abs(direction.x) >= abs(direction.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    vec2 way = dot(direction, axis) > 0.0 ? axis : -axis;
    float travel = smoothstep(0.0, 1.0, progress);

    // The fraction of this pixel that the seam has passed.
    float along = dot(uv - 0.5, way) + 0.5;
    float passed = clamp(0.5 + (travel - along) / fwidth(along), 0.0, 1.0);
    if (progress <= 0.0 || progress >= 1.0) passed = travel;

    vec4 outgoing = getFromColor(clamp(uv - way * travel, 0.0, 1.0));
    vec4 incoming = getToColor(clamp(uv + way * (1.0 - travel), 0.0, 1.0));
    return mix(outgoing, incoming, passed);
}
