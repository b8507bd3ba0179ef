// The functions of GL Transitions. A transparent picture is blended premultiplied, so that a fade has no dark fringe.

vec4 vxrPremultiply(vec4 color) { return vxrKeepsAlpha ? vec4(color.rgb * color.a, color.a) : color; }
vec4 vxrUnpremultiply(vec4 color) {
    return vxrKeepsAlpha && color.a > 0.0 ? vec4(color.rgb / min(color.a, 1.0), color.a) : color;
}

vec4 vxr_getFromColor(vec2 uv) { return vxrPremultiply(textureLod(vxr_from, uv, 0.0)); }
vec4 vxr_getToColor(vec2 uv) { return vxrPremultiply(textureLod(vxr_to, uv, 0.0)); }
