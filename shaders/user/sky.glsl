// What a sky's epilogue needs. It comes before the author's code, whose names may hide built-in functions.

vec3 vxrDirection() {
    const float PI = 3.14159265358979;
    vec2 uv = vxrUv();
    if (!vxrIsPanorama) return normalize(vxrView * vec3(uv, 1.0));
    float polar = PI * uv.y, azimuth = 2.0 * PI * (uv.x - 0.5);
    return vec3(sin(polar) * sin(azimuth), cos(polar), -sin(polar) * cos(azimuth));
}

// Keeps a radiance within a half float. A driver may assume that there are no NaNs, so this tests the bits.
float vxrFinite(float radiance) {
    const float BRIGHTEST = 60000.0;
    const uint INFINITY = 0x7f800000u;
    uint bits = floatBitsToUint(radiance);
    // The bits of every NaN and of every negative number are above those of infinity.
    return bits > INFINITY ? 0.0 : uintBitsToFloat(min(bits, floatBitsToUint(BRIGHTEST)));
}

void vxrWriteSky(vec3 light) { vxrTarget = vec4(vxrFinite(light.r), vxrFinite(light.g), vxrFinite(light.b), 1.0); }
