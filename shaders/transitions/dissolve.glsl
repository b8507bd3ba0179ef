// Square grains switch from the old shot to the new one, in a random order.

// The side of a grain, in picture heights. It is rounded to whole pixels, so that no grain has a ragged edge.
uniform float size; // = 0.003
// The fraction of the transition that one grain takes to switch.
uniform float softness; // = 0.1

// A number from 0 to just under 1. Integer arithmetic gives the same one on every GPU.
float random(ivec2 cell) {
    uint bits = uint(cell.x) * 0x6c8e9cf5u + uint(cell.y) * 0x3d4f27a9u + 0x51ed270bu;
    bits = (bits ^ (bits >> 15)) * 0x9a3b5c6du;
    bits = (bits ^ (bits >> 13)) * 0x47d1e8b3u;
    return float(bits >> 16) / 65536.0;
}

vec4 transition(vec2 uv) {
    // The offset keeps a whole number and a half from rounding differently across the picture.
    float pixels = max(1.0, floor(size / fwidth(uv.y) + 0.4871));
    float width = clamp(softness, 1e-5, 1.0);
    float start = random(ivec2(gl_FragCoord.xy / pixels)) * (1.0 - width);
    float switched = progress >= 1.0 ? 1.0 : clamp((progress - start) / width, 0.0, 1.0);
    return mix(getFromColor(uv), getToColor(uv), switched);
}
