void main() {
    vec4 vxrColor = vec4(0.0);
    vec2 vxrPixel = gl_FragCoord.xy;
    mainImage(vxrColor, vxrPixel);
    vxrWrite(vxrColor);
}
