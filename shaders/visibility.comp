#version 450
// Traces each pixel's camera ray into the G-buffer, and queues the pixels that need a reflected or refracted ray.
#include "light/accumulate.glsl"
#include "live/gbuffer.glsl"
#include "live/shading.glsl"
#include "queue.glsl"
#include "ray_start.glsl"

OUTPUT(rgba32ui) writeonly uimage2D out_geometry;
OUTPUT(rgba32ui) writeonly uimage2D out_materials;
OUTPUT(rgba32ui) writeonly uimage2D out_hits;
BUFFER CoarseSpecular QUEUE_MEMBERS coarse_specular;
BUFFER FineSpecular QUEUE_MEMBERS fine_specular;

// The ambient rays find only large-scale occlusion. `corner_ao` adds that of adjacent voxels, at this strength.
const float CORNER_AO_STRENGTH = 0.45;
// Only large voxels can show that, so it fades in over this range of a voxel's width, in pixels.
const float CORNER_AO_START = 2, CORNER_AO_END = 6;

void main() {
    // The queue holds the tiles that beam.comp has sorted, and each workgroup takes one.
    ivec2 pixel = point_in_tile(dequeue());
    if (!in_traced_image(pixel)) return;
    vec2 point = sample_point(pixel);
    Ray ray = camera_ray(point);
    ray_cone = camera_cone(point);
    Hit hit = trace(ray, camera_start(point, pixel));
    Surface surface;
    if (hit.instance != NO_INSTANCE) surface = world_surface(ray, hit);
    Fragment fragment = seen_by_camera(make_fragment(ray, hit, surface));
    float ao_fade = fragment.hit_type == ON_INSTANCE
        ? smoothstep(CORNER_AO_START, CORNER_AO_END, surface.feature_size / pixel_footprint(hit.t)) : 0;
    if (ao_fade > 0) fragment.corner_ao = mix(1, corner_ao(hit, surface), CORNER_AO_STRENGTH * ao_fade);
    imageStore(out_geometry, pixel, pack_geometry(fragment));
    imageStore(out_materials, pixel, pack_material(fragment));
    if (is_glass_material(fragment.material)) imageStore(out_hits, pixel, pack_hit(hit));
    if (needs_specular_ray(fragment.material)) {
        if ((pixel & 1) == ivec2(0)) enqueue(coarse_specular, pixel, 1)
        else enqueue(fine_specular, pixel, 1)
    }
    flush_counters();
}
