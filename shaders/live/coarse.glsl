// The coarse grid, which has every other pixel of every other row. Ambient light and most shadows are traced only
// there.
//
// Each square of `period` x `period` points covers the same set of directions, so a blur over one period leaves no
// noise (Keller and Heidrich, "Interleaved Sampling", 2001).
#ifndef COARSE_GLSL
#define COARSE_GLSL

#include "light/random.glsl"

// The period of the rays to the sun's disc. That of the ambient rays is AMBIENT_PERIOD.
const uint SUN_PERIOD = 4;
// Ambient light is stored divided by `unoccluded_ambient` plus this, which keeps it finite under a black sky.
const float AMBIENT_BIAS = 0.02;

ivec2 coarse_size() {
    return (traced_size() + 1) / 2;
}

// Returns a point's sample from the set `set_index`. A set's samples are assigned to points in the order of a Bayer
// matrix, so that neighbours get very different ones.
vec2 interleaved_sample(ivec2 point, uint period, uint set_index, uint seed) {
    uint diagonal = point.x ^ point.y, row = point.y, count = period * period;
    uint rank = (diagonal & 1) | (row & 1) << 1 | (diagonal & 2) << 1 | (row & 2) << 2 | (diagonal & 4) << 2
        | (row & 4) << 3;
    return sobol(set_index * count + rank % count, seed);
}

// For a point at the distance `t` from the camera, returns the distance beyond which an occluder casts a soft shadow.
float soft_shadow_distance(float t) {
    // A shadow is soft if the radius of its penumbra is at least this many pixels.
    const float PENUMBRA_PIXELS = 3;
    const float MIN_SUN_RADIUS = 1e-9;
    return PENUMBRA_PIXELS * pixel_footprint(t) / max(frame.world.sun_radius, MIN_SUN_RADIUS);
}

#endif
