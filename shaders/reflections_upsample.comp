#version 450
// Interpolates a pixel's reflection from the coarse grid around it. If the reflections there differ too much, it queues
// the pixel to trace its own.
#include "live/reflection_output.glsl"

BUFFER Retrace QUEUE_MEMBERS retrace;

// The contrast that interpolation may blur away in a perfect mirror, and how much more it may for each unit of
// roughness, which would blur the reflection anyway.
const float TOLERANCE = 0.03;
const float TOLERANCE_BY_ROUGHNESS = 0.5;

void main() {
    ivec2 pixel = dequeue(), last = (traced_size() - 1) / 2;
    if (!in_traced_image(pixel)) return;
    Fragment fragment = load_fragment(pixel);
    EyeTerms view = make_view(fragment, camera_ray(sample_point(pixel)));
    vec3 weight = specular_weight(fragment, view), low = vec3(FAR), high = vec3(0), sum = vec3(0);
    float pixel_size = pixel_footprint(view.t), count = 0;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = 2 * grid_corner(0.5 * vec2(pixel), corner, last);
        vec4 neighbour = imageLoad(out_specular, other);
        if (neighbour.a > 0 && is_same_surface(fragment_geometry(fragment), pixel_size, load_geometry(other), 2)) {
            low = min(low, neighbour.rgb), high = max(high, neighbour.rgb);
            sum += neighbour.rgb;
            count++;
        }
    }
    // A missing neighbour could have seen anything from black to the sky.
    if (count < 4) low = vec3(0), high = max(high, frame.world.horizon);
    vec4 base_radiance = imageLoad(shaded, pixel);
    float tolerance = TOLERANCE
        + TOLERANCE_BY_ROUGHNESS * fragment.material.roughness * float(!is_glass_material(fragment.material));
    vec4 blurred = blurred_reflection(pixel, fragment, view);
    if (blurred.a < 1 && contrast(base_radiance.rgb + weight * low, base_radiance.rgb + weight * high) > tolerance) {
        enqueue(retrace, pixel, 1)
    } else {
        add_reflection(pixel, base_radiance, weight, count > 0 ? sum / count : estimate_reflection(fragment, view),
            blurred);
    }
}
