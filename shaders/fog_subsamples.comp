#version 450
// Adds the shafts to the anti-aliasing samples. Each takes them from those of its quad's pixels that are at its depth.
#include "fog/grid.glsl"
#include "live/quad.glsl"

INPUT(rgba16f) image2D shafts;
OUTPUT(r32ui) uimage2DArray subsamples;

void main() {
    ivec2 quad = invocation_point();
    if (!in_pass(quad)) return;
    // Every quad that has any samples has the first.
    uint count = imageLoad(subsamples, ivec3(quad, 0)).x == NO_SAMPLE ? 0 : QUAD_SUBSAMPLES;
    for (uint index = 0; index < count; index++) {
        uint bits = imageLoad(subsamples, ivec3(quad, index)).x;
        if (bits == NO_SAMPLE) continue;
        vec2 point = quad_point(quad, index);
        Ray ray = camera_ray(point);
        float t = uintBitsToFloat(imageLoad(subsamples, ivec3(quad, QUAD_DISTANCE_LAYER + index)).x);
        float thickness = fog_thickness(ray, t);
        float height = ray.origin.y + t * ray.direction.y - frame.world.ground_height;
        vec4 sum = vec4(0);
        [[unroll]] for (int corner = 0; corner < 4; corner++) {
            vec4 other = imageLoad(shafts, min(quad + ivec2(corner & 1, corner >> 1), pass.end - 1));
            // A sample in front of a pixel has only part of that pixel's fog before it.
            sum += fog_similarity(thickness, other.a) * vec4(other.rgb * exp2(min(thickness - other.a, 0)), 1);
        }
        vec4 light = unpack_sample(bits);
        // The shadow catcher stays black.
        if (catches_shadows() && light.rgb == vec3(0) && abs(height) < pixel_footprint(t)) continue;
        light.rgb += light.a * sum.rgb / sum.a;
        imageStore(subsamples, ivec3(quad, index), uvec4(pack_sample(light)));
    }
}
