// The vertex shader of streaks.fs, which is found by its name. It does once what every pixel would otherwise repeat.

varying vec2 stride;

void main() {
    isf_vertShaderInit();
    // The first blur fills the gaps between the samples of the second.
    float across = 0.25 / RENDERSIZE.x;
    if (PASSINDEX == 1) across = reach / 81.0;
    if (PASSINDEX == 2) across = reach / 9.0;
    stride = vec2(across, 0.0);
}
