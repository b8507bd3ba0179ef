// Hashes, and Sobol points with Owen scrambling (Burley, "Practical Hash-based Owen Scrambling", 2020).
#ifndef RANDOM_GLSL
#define RANDOM_GLSL

#include "ray.glsl"

uint hash(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

uint hash(ivec2 pixel, uint seed) {
    return hash((pixel.x | pixel.y << 16) ^ hash(seed));
}

// Each bit is flipped or not by a hash of the bits below it.
uint scramble(uint x, uint seed) {
    x += seed;
    x ^= x * 0x6c50b47cu;
    x ^= x * 0xb82f1e52u;
    x ^= x * 0xc7afe638u;
    return x ^ x * 0x8d22f6e6u;
}

// The point `index` of a sequence that fills the unit square evenly. Each seed gives another sequence.
vec2 sobol(uint index, uint seed) {
    uint first = bitfieldReverse(scramble(bitfieldReverse(index), hash(seed))), second = first;
    // The second dimension's matrix is Pascal's triangle modulo 2.
    second ^= second >> 16;
    second ^= second >> 8 & 0x00ff00ff;
    second ^= second >> 4 & 0x0f0f0f0f;
    second ^= second >> 2 & 0x33333333;
    second ^= second >> 1 & 0x55555555;
    uvec2 bits = bitfieldReverse(uvec2(scramble(first, hash(seed + 1)), scramble(second, hash(seed + 2))));
    return vec2(bits >> 8) / float(1 << 24);
}

vec2 on_disc(vec2 random) {
    return sqrt(random.x) * vec2(cos(2 * PI * random.y), sin(2 * PI * random.y));
}

// Two directions across the unit vector `n`, and itself (Duff et al., 2017).
mat3 basis_around(vec3 n) {
    float side = n.z < -1e-3 ? -1 : 1, a = -1 / (side + n.z), b = n.x * n.y * a;
    return mat3(vec3(1 + side * n.x * n.x * a, side * b, -side * n.x), vec3(b, side + n.y * n.y * a, -n.y), n);
}

// As likely as its cosine to the normal.
vec3 diffuse_direction(vec3 normal, vec2 random) {
    return basis_around(normal) * vec3(on_disc(random), sqrt(1 - random.x));
}

#endif
