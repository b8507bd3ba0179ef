#version 450
// Finds the first surface in each pixel, and stores its depth, normal and albedo for compositing. The normal and the
// albedo are averaged over the samples, as the light is. A mean of depths would lie on no surface, so the depth comes
// from one ray through the pixel's centre, in the middle of the exposure.
#define PARAMETERS uint middle_sample;
#include "light/accumulate.glsl"
#include "light/thin_lens.glsl"
#include "light/world.glsl"
#include "ray_start.glsl"

// Whether the light is traced through the camera's aperture.
layout(constant_id = SPEC_VARIANT) const bool HAS_LENS = false;

OUTPUT(rgba32f) image2D normal_sum;
OUTPUT(rgba32f) image2D albedo_sum;
OUTPUT(r32ui) writeonly uimage2DArray aovs;

// The depth of a miss. It is finite, so that arithmetic on it gives no NaN.
const float MISS_DEPTH = 1e10;

void store_surface(ivec2 pixel, vec3 normal, vec3 albedo) {
    if (ACCUMULATE) {
        if (frame.sample_index > 0) {
            normal += imageLoad(normal_sum, pixel).xyz;
            albedo += imageLoad(albedo_sum, pixel).rgb;
        }
        imageStore(normal_sum, pixel, vec4(normal, 0));
        imageStore(albedo_sum, pixel, vec4(albedo, 0));
        normal /= float(frame.sample_index + 1);
        albedo /= float(frame.sample_index + 1);
    }
    imageStore(aovs, ivec3(pixel, AOV_SURFACE), uvec4(packHalf2x16(normal.xy)));
    imageStore(aovs, ivec3(pixel, AOV_SURFACE + 1), uvec4(packHalf2x16(vec2(normal.z, albedo.r))));
    imageStore(aovs, ivec3(pixel, AOV_SURFACE + 2), uvec4(packHalf2x16(albedo.gb)));
}

// The depth is measured along the camera's axis.
void store_depth(ivec2 pixel, Hit hit) {
    float depth = hit.instance == NO_INSTANCE ? MISS_DEPTH : hit.t / length(camera_direction(vec2(pixel) + 0.5));
    imageStore(aovs, ivec3(pixel, AOV_DEPTH), uvec4(floatBitsToUint(min(depth, MISS_DEPTH))));
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec2 point = sample_point(pixel), centre = vec2(pixel) + 0.5;
    bool is_defocused = HAS_LENS && frame.lens.aperture > 0;
    Ray ray = is_defocused ? lens_ray(point, pixel) : camera_ray(point);
    Hit hit = trace(ray, is_defocused ? AT_ORIGIN : camera_start(point, pixel));
    vec3 normal = vec3(0), albedo = vec3(0);
    if (hit.instance != NO_INSTANCE) {
        Surface surface = world_surface(ray, hit);
        normal = surface.normal;
        albedo = surface.material.color;
    }
    store_surface(pixel, normal, albedo);
    if (frame.sample_index != pass.middle_sample) return;
    if (ACCUMULATE || HAS_LENS) hit = trace(camera_ray(centre), camera_start(centre, pixel));
    store_depth(pixel, hit);
}
