void main() {
    vec2 vxrAt = vxrUv();
    vxrWrite(vxrUnpremultiply(transition(vxrAt)));
}
