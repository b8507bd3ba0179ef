void main() {
    vec4 vxrColor = vec4(0.0);
    vec2 vxrPixel = gl_FragCoord.xy;
    mainImage(vxrColor, vxrPixel);
    // A shader from before mainImage had a parameter for it may still write gl_FragColor.
    vxrWrite(vxrColor == vec4(0.0) ? vxr_gl_FragColor : vxrColor);
}
