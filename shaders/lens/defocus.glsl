// The circle of confusion of the thin lens that film.comp traces.
#ifndef DEFOCUS_GLSL
#define DEFOCUS_GLSL

#include "live/gbuffer.glsl"

// The largest radius that a level of the pyramid draws, in its own texels. Coarser levels have fewer texels, so they
// can afford more, which gives large circles a crisper rim.
int level_radius(int level) {
    const int FINEST = 4, BASE = 6, GROWTH = 2;
    return level == 0 ? FINEST : BASE + GROWTH * level;
}

// Returns the radius in pixels of the circle of a point at `depth` along the camera's axis. It is negative in front of
// the plane of focus, so radii sort as depths do.
float defocus_radius(float depth) {
    const float MIN_DEPTH = 1e-9;
    float limit = level_radius(int(LENS_LEVELS)) << LENS_LEVELS;
    return clamp(frame.lens.aperture * (1 / frame.lens.focus - 1 / max(depth, MIN_DEPTH)) / pixel_footprint(1), -limit,
        limit);
}

// The same for the point at the distance `t` along the camera ray through `point`.
float defocus_radius(vec2 point, float t) {
    return defocus_radius(t / length(camera_direction(point)));
}

float pixel_defocus_radius(ivec2 pixel) {
    return defocus_radius(vec2(pixel) + 0.5, camera_distance(load_geometry(pixel).position));
}

// Returns 1 if `radius` is well behind `reference`, -1 if it is well in front, and 0 if they could be on one surface.
float depth_order(float radius, float reference) {
    const float TOLERANCE_PIXELS = 0.5, RELATIVE_TOLERANCE = 0.2;
    float steps = (radius - reference) / (TOLERANCE_PIXELS + RELATIVE_TOLERANCE * min(abs(radius), abs(reference)));
    return clamp(steps - clamp(steps, -1, 1), -1, 1);
}

// Whether a quad has the silhouette of something nearly sharp. Such an edge needs anti-aliasing even where both sides
// have one colour, since the blur can bring another colour up to it.
bool has_defocus_edge(ivec2 quad) {
    float nearest = FAR, farthest = -FAR;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        float radius = pixel_defocus_radius(min(quad + ivec2(corner & 1, corner >> 1), traced_size() - 1));
        nearest = min(nearest, radius), farthest = max(farthest, radius);
    }
    return min(abs(nearest), abs(farthest)) < 0.5 * level_radius(0) && depth_order(farthest, nearest) == 1;
}

#endif
