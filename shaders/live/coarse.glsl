// The coarse grid: every other pixel of every other row. Ambient light and most shadows are traced only there.
//
// Each square of PERIOD x PERIOD points shares one set of directions, so a blur over a period leaves no noise
// (Keller and Heidrich, "Interleaved Sampling", 2001).
#ifndef COARSE_GLSL
#define COARSE_GLSL

#include "light/random.glsl"

const uint SUN_PERIOD = 4;

ivec2 coarse_size() {
    return (picture_size() + 1) / 2;
}

// The point's share of the `round`th set of samples. They are dealt out as a Bayer matrix, so any few neighbours
// differ widely.
vec2 interleaved(ivec2 point, uint period, uint round, uint seed) {
    uint across = point.x ^ point.y, down = point.y, count = period * period;
    uint rank = (across & 1) | (down & 1) << 1 | (across & 2) << 1 | (down & 2) << 2 | (across & 4) << 2 | (down & 4) << 3;
    return sobol(round * count + rank % count, seed);
}

// For a point seen at `t`: what is further from it than this casts a penumbra of several pixels.
float soft_shadow_distance(float t) {
    return 3 * footprint(t) / max(frame.world.sun_radius, 1e-9);
}

#endif
