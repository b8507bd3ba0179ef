#version 450
// Averages the ambient light over one period of its directions, across and then down. Glowing voxels are
// too small for those few directions, so where they outshine the sky, a second and wider round follows.
#include "light/likeness.glsl"

layout(push_constant) uniform Push {
    uint is_down;
    int stride;
};

void main() {
    ivec2 pixel = this_point();
    if (!in_picture(pixel)) return;
    vec4 own = imageLoad(guide, pixel), sum = vec4(0);
    Ray ray = camera_ray(vec2(pixel) + 0.5);
    vec3 position = ray.origin + min(own.w, 1e15) * ray.direction;
    ivec2 axis = ivec2(1 - is_down, is_down);
    // At the picture's border the window slides inwards, and still holds a whole period.
    ivec2 centre = pixel + axis * (clamp(pixel, ivec2(4), max(picture_size() - 5, 4)) - pixel);
    float total = 0;
    for (int offset = -4; offset <= 4; offset++) {
        ivec2 other = clamp(centre + offset * stride * axis, ivec2(0), picture_size() - 1);
        float weight = other == pixel ? 1 : likeness(position, own.xyz, own.w, imageLoad(guide, other), vec2(other) + 0.5) + 1e-9;
        weight *= abs(offset) == 4 ? 0.5 : 1;
        // The radiance image is still free, and holds the result in between.
        sum += weight * (is_down == 0 ? imageLoad(ambient, other) : imageLoad(radiance, other));
        total += weight;
    }
    sum /= total;
    if (is_down != 0 && stride > 1) {
        vec4 sharp = imageLoad(ambient, pixel);
        sum = vec4(mix(sharp.rgb, sum.rgb, smoothstep(0.9, 1.2, max(max3(sum.rgb), max3(sharp.rgb)))), sharp.a);
    }
    if (is_down == 0) imageStore(radiance, pixel, sum);
    else imageStore(ambient, pixel, sum);
}
