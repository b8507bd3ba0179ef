// The outputs of reflections.comp, reflections_upsample.comp and reflections_mix.comp.
#include "light/accumulate.glsl"
#include "live/specular.glsl"
#include "queue.glsl"

OUTPUT(rgba16f) image2D shaded;
OUTPUT(rgba16f) image2D out_specular;
// The rough reflections on the coarse grid. Alpha is the `lobe_radius`, or 0 where the surface is not rough gloss.
OUTPUT(rgba16f) image2D rough;

// Interpolates a pixel's blurred reflection. Alpha is its `blur_weight`, or 0 if the pixel's surface has none nearby.
vec4 blurred_reflection(ivec2 pixel, Fragment fragment, EyeTerms view) {
    if (!is_rough_gloss(fragment.material)) return vec4(0);
    // No lobe is wider than that of the sky's reflection.
    float radius = lobe_radius(fragment.material, view.t, FAR);
    vec4 sum = vec4(0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = grid_corner(0.5 * vec2(pixel), corner, coarse_size() - 1);
        vec4 neighbour = imageLoad(rough, other);
        if (neighbour.a > 0
            && is_same_surface(fragment_geometry(fragment), pixel_footprint(view.t), load_geometry(2 * other), 2)) {
            sum += vec4(neighbour.rgb, 1);
            radius = min(radius, neighbour.a);
        }
    }
    return sum.a > 0 ? vec4(sum.rgb / sum.a, blur_weight(radius)) : vec4(0);
}

// Adds a reflection to a pixel whose radiance so far is `base_radiance`. `incoming` is the radiance along the ray, and
// `blurred` comes from `blurred_reflection`.
void add_reflection(ivec2 pixel, vec4 base_radiance, vec3 weight, vec3 incoming, vec4 blurred) {
    if (ROUGH_GLOSS) incoming = mix(incoming, blurred.rgb, blurred.a);
    imageStore(out_specular, pixel, sanitise(vec4(incoming, blurred.a > 0.5 ? BLURRED_ALPHA : max3(weight))));
    imageStore(shaded, pixel, sanitise(base_radiance + vec4(weight * incoming, 0)));
}
