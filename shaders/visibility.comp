#version 450
// Traces each pixel's camera ray into the G-buffer, and queues the pixels that mirror or let light through.
#include "light/exposure.glsl"
#include "live/gbuffer.glsl"
#include "live/shading.glsl"
#include "queue.glsl"
#include "starts.glsl"

OUTPUT(rgba32ui) writeonly uimage2D new_geometry;
OUTPUT(rgba32ui) writeonly uimage2D new_materials;
OUTPUT(rgba32ui) writeonly uimage2D new_hits;
BUFFER CoarseShiny QUEUE_MEMBERS coarse_shiny;
BUFFER FineShiny QUEUE_MEMBERS fine_shiny;

// The ambient rays find the shade at large. This much more is drawn into the corners between voxels.
const float CORNER_SHADE = 0.45;

void main() {
    ivec2 pixel = point_in_tile(dequeue());
    if (!in_picture(pixel)) return;
    vec2 point = sample_point(pixel);
    Ray ray = camera_ray(point);
    ray_cone = camera_cone(point);
    Hit hit = trace(ray, camera_start(point, pixel));
    Surface surface;
    if (hit.instance != NO_INSTANCE) surface = world_surface(ray, hit);
    Fragment fragment = fragment_of(ray, hit, surface);
    // Only voxels that are several pixels wide can show it.
    float shown = fragment.place == ON_INSTANCE ? smoothstep(2, 6, surface.grain / footprint(hit.t)) : 0;
    if (shown > 0) fragment.openness = mix(1, openness(hit, surface), CORNER_SHADE * shown);
    imageStore(new_geometry, pixel, pack_geometry(fragment));
    imageStore(new_materials, pixel, pack_material(fragment));
    if (is_clear(fragment.material)) imageStore(new_hits, pixel, pack_hit(hit));
    if (is_shiny(fragment.material)) {
        if ((pixel & 1) == ivec2(0)) enqueue(coarse_shiny, pixel, 1)
        else enqueue(fine_shiny, pixel, 1)
    }
    report_work();
}
