// Hashes, Sobol points with Owen scrambling (Burley, "Practical Hash-based Owen Scrambling", 2020), and the mappings
// from those points to directions.
#ifndef RANDOM_GLSL
#define RANDOM_GLSL

#include "ray.glsl"

// The multipliers of Chris Wellons's integer hash, lowbias32.
const uint HASH_MULTIPLIERS[] = {0x7feb352du, 0x846ca68bu};
// The multipliers of the Laine-Karras permutation. They are even, so no bit affects itself or a lower one.
const uint SCRAMBLE_MULTIPLIERS[] = {0x6c50b47cu, 0xb82f1e52u, 0xc7afe638u, 0x8d22f6e6u};
// A float holds this many bits exactly, so a fraction made of them stays below 1.
const int FRACTION_BITS = 24;

uint hash(uint x) {
    x = (x ^ x >> 16) * HASH_MULTIPLIERS[0];
    x = (x ^ x >> 15) * HASH_MULTIPLIERS[1];
    return x ^ x >> 16;
}

uint hash(ivec2 pixel, uint seed) {
    return hash((pixel.x | pixel.y << HALF_BITS) ^ hash(seed));
}

// Owen scrambling of a bit-reversed number: each bit is flipped or not by a hash of the bits below it.
uint scramble(uint x, uint seed) {
    x += seed;
    x ^= x * SCRAMBLE_MULTIPLIERS[0];
    x ^= x * SCRAMBLE_MULTIPLIERS[1];
    x ^= x * SCRAMBLE_MULTIPLIERS[2];
    return x ^ x * SCRAMBLE_MULTIPLIERS[3];
}

// Returns the point `index` of a sequence that fills the unit square evenly. Each seed gives another sequence.
vec2 sobol(uint index, uint seed) {
    uint first = bitfieldReverse(scramble(bitfieldReverse(index), hash(seed))), second = first;
    const uint LOW_BYTES = 0x00ff00ff, LOW_NIBBLES = 0x0f0f0f0f, LOW_PAIRS = 0x33333333, LOW_BITS = 0x55555555;
    // The second dimension's generator matrix is Pascal's triangle modulo 2. It is applied as a butterfly: each step
    // folds the high half of every group of bits into its low half.
    second ^= second >> 16;
    second ^= second >> 8 & LOW_BYTES;
    second ^= second >> 4 & LOW_NIBBLES;
    second ^= second >> 2 & LOW_PAIRS;
    second ^= second >> 1 & LOW_BITS;
    uvec2 bits = bitfieldReverse(uvec2(scramble(first, hash(seed + 1)), scramble(second, hash(seed + 2))));
    return vec2(bits >> 32 - FRACTION_BITS) / float(1 << FRACTION_BITS);
}

// Maps the unit square uniformly to the unit disc.
vec2 sample_disc(vec2 random) {
    return sqrt(random.x) * vec2(cos(2 * PI * random.y), sin(2 * PI * random.y));
}

// Returns two tangents of the unit vector `n`, and then `n` (Duff et al., 2017).
mat3 orthonormal_basis(vec3 n) {
    // The basis flips at this z rather than at 0, so that rounding cannot flip it across a face whose normal has z = 0.
    const float FLIP_AT = -1e-3;
    float side = n.z < FLIP_AT ? -1 : 1, a = -1 / (side + n.z), b = n.x * n.y * a;
    return mat3(vec3(1 + side * n.x * n.x * a, side * b, -side * n.x), vec3(b, side + n.y * n.y * a, -n.y), n);
}

// Maps the unit square to a direction whose probability is proportional to its cosine with the normal.
vec3 sample_cosine_hemisphere(vec3 normal, vec2 random) {
    return orthonormal_basis(normal) * vec3(sample_disc(random), sqrt(1 - random.x));
}

#endif
