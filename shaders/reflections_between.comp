#version 450
// Gives a shiny pixel the reflections of the coarse grid around it, or queues it if those differ.
#include "live/reflecting.glsl"

BUFFER Unlike QUEUE_MEMBERS unlike;

// The contrast that may be blurred away in a perfect mirror. A rough one would blur it anyway.
const float TOLERANCE = 0.03;
const float TOLERANCE_BY_ROUGHNESS = 0.5;

void main() {
    ivec2 pixel = dequeue(), last = (picture_size() - 1) / 2;
    if (!in_picture(pixel)) return;
    Fragment fragment = load_fragment(pixel);
    View view = view_of(fragment, camera_ray(sample_point(pixel)));
    vec3 share = specular_share(fragment, view), low = vec3(FAR), high = vec3(0), sum = vec3(0);
    float pixel_size = footprint(view.t), count = 0;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = 2 * corner_around(0.5 * vec2(pixel), corner, last);
        vec4 there = imageLoad(new_specular, other);
        if (there.a > 0 && is_same_surface(geometry_of(fragment), pixel_size, load_geometry(other), 2)) {
            low = min(low, there.rgb), high = max(high, there.rgb);
            sum += there.rgb;
            count++;
        }
    }
    // A neighbour that is missing could have seen anything from darkness to the sky.
    if (count < 4) low = vec3(0), high = max(high, frame.world.horizon);
    vec4 backdrop = imageLoad(shaded, pixel);
    float tolerance = TOLERANCE + TOLERANCE_BY_ROUGHNESS * fragment.material.roughness * float(!is_clear(fragment.material));
    if (contrast(backdrop.rgb + share * low, backdrop.rgb + share * high) > tolerance) enqueue(unlike, pixel, 1)
    else add_reflection(pixel, backdrop, share, count > 0 ? sum / count : unshaded_reflection(fragment, view));
}
