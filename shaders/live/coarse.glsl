// The coarse grid, which has every other pixel of every other row. Ambient light and most shadows are traced only
// there.
//
// Each square of `period` x `period` points covers the same set of directions, so a blur over one period leaves no
// noise (Keller and Heidrich, "Interleaved Sampling", 2001).
#ifndef COARSE_GLSL
#define COARSE_GLSL

#include "light/direct.glsl"

// The period of the rays to the discs of the sun and the lamps. That of the ambient rays is AMBIENT_PERIOD.
const uint DISC_PERIOD = 4;
// Ambient light is stored divided by `unoccluded_ambient` plus this, which keeps it finite under a black sky.
const float AMBIENT_BIAS = 0.02;
// The stored value is at most this, which is just under the largest half float.
const float MAX_AMBIENT = 6e4;

ivec2 coarse_size() {
    return (traced_size() + 1) / 2;
}

// Numbers the points of a square of 8 x 8. With its bits reversed, this is a Bayer matrix.
uint bayer_rank(ivec2 point) {
    uint diagonal = point.x ^ point.y, row = point.y;
    return (diagonal & 1) | (row & 1) << 1 | (diagonal & 2) << 1 | (row & 2) << 2 | (diagonal & 4) << 2
        | (row & 4) << 3;
}

// Returns a point's sample from the set `set_index`. A set's samples are assigned to points in the order of a Bayer
// matrix, so that neighbours get very different ones.
vec2 interleaved_sample(ivec2 point, uint period, uint set_index, uint seed) {
    uint count = period * period;
    return sobol(set_index * count + bayer_rank(point) % count, seed);
}

// Returns this invocation's point, in a pass that runs over whole blocks of points. A workgroup takes points that are
// one period apart, so that its rays have the same sample and stay coherent. Of each period, only the first `size`
// points are taken. If that is 4 x 2, 4 x 4 or 8 x 4, they have the first samples of the set.
ivec2 interleaved_point(uvec2 size) {
    uvec2 invocation = uvec2(invocation_point()), tile = invocation / TILE;
    return ivec2((tile / size * TILE + invocation % TILE) * AMBIENT_PERIOD + tile % size);
}

// Returns the least radius of a penumbra that counts as soft, at the distance `t` from the camera.
float soft_penumbra(float t) {
    const float PENUMBRA_PIXELS = 3;
    return PENUMBRA_PIXELS * pixel_footprint(t);
}

// Returns the distance beyond which an occluder casts a penumbra of at least the radius `penumbra`.
float soft_shadow_distance(LightSample light_sample, float penumbra) {
    const float MIN_SPREAD = 1e-9;
    return penumbra / max(light_sample.radius + penumbra / max(light_sample.t_max, MIN_LAMP_DISTANCE), MIN_SPREAD);
}

#endif
