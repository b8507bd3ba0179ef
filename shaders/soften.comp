#version 450
// Averages the ambient light over one period of its directions, across and then down.
#include "light/likeness.glsl"

layout(push_constant) uniform Push { uint is_down; };

void main() {
    ivec2 pixel = this_point();
    if (!in_picture(pixel)) return;
    vec4 own = imageLoad(guide, pixel), sum = vec4(0);
    Ray ray = camera_ray(vec2(pixel) + 0.5);
    vec3 position = ray.origin + min(own.w, 1e15) * ray.direction;
    ivec2 axis = ivec2(1 - is_down, is_down);
    // At the picture's border the window slides inwards, and still holds a whole period.
    ivec2 centre = pixel + axis * (clamp(pixel, ivec2(4), max(picture_size() - 5, 4)) - pixel);
    for (int offset = -4; offset <= 4; offset++) {
        ivec2 other = min(centre + offset * axis, picture_size() - 1);
        float weight = other == pixel ? 1 : likeness(position, own.xyz, own.w, imageLoad(guide, other), vec2(other) + 0.5);
        // The radiance image is still free, and holds the result in between. Alpha is the weight so far.
        sum += (abs(offset) == 4 ? 0.5 : 1) * weight * (is_down == 0 ? imageLoad(ambient, other) : imageLoad(radiance, other));
    }
    if (is_down == 0) imageStore(radiance, pixel, sum);
    else imageStore(ambient, pixel, sum / sum.a);
}
