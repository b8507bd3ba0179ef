#version 450
// In a shot with rough gloss, adds the reflections of the pixels that have traced their own, mixed with the blurred
// ones. It is apart from reflections.comp, which runs before the blur and has no registers to spare.
#include "live/reflection_output.glsl"

void main() {
    ivec2 pixel = dequeue();
    if (!in_traced_image(pixel)) return;
    Fragment fragment = load_fragment(pixel);
    EyeTerms view = make_view(fragment, camera_ray(sample_point(pixel)));
    add_reflection(pixel, imageLoad(shaded, pixel), specular_weight(fragment, view), imageLoad(out_specular, pixel).rgb,
        blurred_reflection(pixel, fragment, view));
}
