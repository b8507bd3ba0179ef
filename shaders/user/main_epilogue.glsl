// vxrResult is gl_FragColor, or the author's own output.
void main() {
    vxrFn_main();
    vxrWrite(vxrResult);
}
