// vxrRun calls the author's main, if there is one, and then writes the varyings.
void main() {
    gl_Position = vxrCorner();
    vxrRun();
    // OpenGL clips depth to -w..w, and Vulkan to 0..w.
    gl_Position.z = 0.5 * (gl_Position.z + gl_Position.w);
}
