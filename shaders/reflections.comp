#version 450
// Traces the reflected or refracted ray of each queued pixel.
#include "live/reflection_output.glsl"

void main() {
    ivec2 pixel = dequeue();
    if (!in_traced_image(pixel)) return;
    vec2 point = sample_point(pixel);
    Fragment fragment = load_fragment(pixel);
    EyeTerms view = make_view(fragment, camera_ray(point));
    vec3 weight = specular_weight(fragment, view);
    ray_cone = secondary_cone(point, view.t, pixel_footprint(1));
    float max_weight = max(max3(weight), MIN_WEIGHT);
    float radius;
    vec3 glow_weight;
    vec3 incoming = trace_specular(Path(vec3(0), vec3(max_weight)), fragment, view.ray, load_hit(pixel),
        imageLoad(shaded, pixel).rgb, radius, glow_weight) / max_weight;
    if (EMISSIVE) incoming += glow_weight * estimate_glow(imageLoad(ambient_and_sun, pixel).rgb) / max_weight;
    if (ROUGH_GLOSS) {
        // reflections_mix.comp adds it to the pixel, after the blur.
        imageStore(out_specular, pixel, sanitise(vec4(incoming, max3(weight))));
        if ((pixel & 1) == ivec2(0)) imageStore(rough, pixel / 2, sanitise(vec4(incoming, radius)));
    } else {
        add_reflection(pixel, imageLoad(shaded, pixel), weight, incoming, vec4(0));
    }
    flush_counters();
}
