void main() {
    vec3 vxrAlong = vxrDirection();
    vxrWriteSky(sky(vxrAlong));
}
