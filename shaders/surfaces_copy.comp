#version 450
// Takes the depth and the normals for effects from the G-buffer.
#include "live/gbuffer.glsl"
#include "surfaces.glsl"

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    Geometry surface = load_geometry(pixel);
    float t = camera_distance(surface.position);
    if (is_sky(t)) store_sky(pixel);
    else store_surface(pixel, t, surface.normal);
}
