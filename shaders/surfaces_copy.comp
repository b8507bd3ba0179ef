#version 450
// Takes the depth and the normals for effects from the G-buffer.
#include "live/gbuffer.glsl"
#include "surfaces.glsl"

// A plane that is seen edge on would put a pixel far from the point that was traced. This bounds the ratio.
const float MAX_DEPTH_RATIO = 4;

// Where the traced image is smaller, several pixels share a texel. Each takes the depth at which its own ray meets
// that texel's plane, since equal depths would be steps, which effects would outline.
float depth_on_plane(Geometry surface, float t, vec2 point) {
    float height = abs(dot(surface.position - frame.lens.eye, surface.normal));
    float descent = max(abs(dot(camera_ray(point).direction, surface.normal)), MIN_DIRECTION);
    return clamp(height / descent, t / MAX_DEPTH_RATIO, t * MAX_DEPTH_RATIO);
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec2 point = traced_point(pixel);
    Geometry surface = load_geometry(ivec2(point));
    float t = camera_distance(surface.position);
    if (is_sky(t)) store_sky(pixel);
    else store_surface(pixel, traced_size() == pass.end ? t : depth_on_plane(surface, t, point), surface.normal);
}
