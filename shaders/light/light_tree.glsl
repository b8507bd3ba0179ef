// The light tree, which chooses a glowing part of the scene in proportion to an estimate of its light at a point. Its
// upper levels are spheres around instances, and its lower ones boxes in an asset's cell space. src/render/emitters/
// has the layouts.
#ifndef LIGHT_TREE_GLSL
#define LIGHT_TREE_GLSL

#include "ray.glsl"

// The largest float below 1.
const float ALMOST_ONE = 0.99999994;
// Inside a node, its emitters are assumed to be at this fraction of its radius, squared.
const float MIN_RELATIVE_DISTANCE_SQUARED = 0.25;
// Keeps a quotient finite where both its terms are zero.
const float MIN_IMPORTANCE = 1e-30;

// A point that gathers light.
struct Receiver {
    vec3 position;
    vec3 normal;
};

// A node of an asset's tree.
struct EmitterBox {
    vec3 low;
    vec3 high;
    // Whether a face in the box emits towards the low end of each axis, and towards the high end.
    bvec3 emits_down;
    bvec3 emits_up;
    // The word that holds the power and the index of the children.
    uint link;
};

uvec4 emitter_texel(uint index) {
    return record_texel(frame.emitter_texels + index);
}

// Estimates the light from a node, whose centre is at `offset` from the receiver. `reach` is how far the node extends
// along the receiver's normal, and `height` how far the receiver can be in front of a face that emits.
float importance(float power, vec3 offset, float radius_squared, vec3 normal, float reach, float height) {
    float inverse_distance = inversesqrt(max(dot(offset, offset), MIN_RELATIVE_DISTANCE_SQUARED * radius_squared));
    vec2 cosines = clamp(vec2(dot(offset, normal) + reach, height) * inverse_distance, 0, 1);
    return power * cosines.x * cosines.y * inverse_distance * inverse_distance;
}

float sphere_importance(uint node, Receiver receiver) {
    uvec4 words = emitter_texel(node);
    float radius = uintBitsToFloat(words.w << HALF_BITS);
    return importance(uintBitsToFloat(words.w & ~LOW_HALF), uintBitsToFloat(words.xyz) - receiver.position,
        radius * radius, receiver.normal, radius, FAR);
}

EmitterBox load_emitter_box(uint index) {
    uvec4 words = emitter_texel(index);
    uvec3 low = words.xyz, high = words.xyz >> HALF_BITS;
    return EmitterBox(vec3(ivec3(low & EMITTER_FACE_FLAG - 1)), vec3(ivec3(high & EMITTER_FACE_FLAG - 1)),
        bvec3(low & EMITTER_FACE_FLAG), bvec3(high & EMITTER_FACE_FLAG), words.w);
}

bool is_leaf(EmitterBox box) {
    return (box.link & EMITTER_LEAF) != 0;
}

bool contains(vec3 low, vec3 high, ivec3 cell) {
    return all(greaterThanEqual(vec3(cell), low)) && all(lessThan(vec3(cell), high));
}

// Returns how far a point is in front of a leaf's emitting face on each axis, or 0 where it is in front of none.
vec3 heights_above_faces(EmitterBox leaf, vec3 point) {
    return max(max(mix(vec3(0), leaf.low - point, leaf.emits_down), mix(vec3(0), point - leaf.high, leaf.emits_up)), 0);
}

float box_power(EmitterBox box) {
    return uintBitsToFloat(box.link >> EMITTER_POWER_SHIFT << EMITTER_POWER_SHIFT - 1);
}

float box_importance(EmitterBox box, Receiver receiver) {
    vec3 half_size = 0.5 * (box.high - box.low);
    float power = box_power(box);
    vec3 offset = box.low + half_size - receiver.position;
    // A leaf is sampled on its own faces. Those of an interior node's leaves can be anywhere in its box.
    vec3 heights = max(mix(vec3(-FAR), offset, box.emits_down), mix(vec3(-FAR), -offset, box.emits_up))
        + (is_leaf(box) ? -half_size : half_size);
    return importance(power, offset, dot(half_size, half_size), receiver.normal, dot(abs(receiver.normal), half_size),
        max3(heights));
}

// Returns the probabilities of two children, which are both 0 if neither can light the receiver.
vec2 child_probabilities(float first, float second) {
    return vec2(first, second) / max(first + second, MIN_IMPORTANCE);
}

// Returns whether `random` picks the second of two children, and stretches it so that it is uniform again.
bool picks_second(vec2 probabilities, inout float random) {
    bool is_second = random >= probabilities.x && probabilities.y > 0;
    random = min(is_second ? (random - probabilities.x) / probabilities.y
        : random / max(probabilities.x, MIN_IMPORTANCE), ALMOST_ONE);
    return is_second;
}

// Descends to a glowing instance's node, and multiplies `probability` by the chance of getting there. It goes to
// `wanted`, or chooses by `random` if that is 0.
uint descend_to_instance(Receiver receiver, uint wanted, inout float random, inout float probability) {
    uint node = BVH_ROOT;
    while (!SINGLE_INSTANCE && node < frame.emitter_count) {
        node *= 2;
        vec2 chances = child_probabilities(sphere_importance(node, receiver), sphere_importance(node + 1, receiver));
        bool is_second = wanted == 0 ? picks_second(chances, random)
            : wanted >> findMSB(wanted) - findMSB(node) != node;
        node += uint(is_second);
        probability *= is_second ? chances.y : chances.x;
        break_early(node >= frame.emitter_count);
    }
    return node;
}

// Descends an asset's tree to a leaf, in the same way. It goes towards `cell`, or chooses by `random` if `is_random`.
EmitterBox descend_to_leaf(uint root, Receiver receiver, bool is_random, ivec3 cell, inout float random,
    inout float probability) {
    EmitterBox box = load_emitter_box(root);
    while (!is_leaf(box)) {
        uint children = root + (box.link & EMITTER_LEAF - 1);
        EmitterBox first = load_emitter_box(children), second = load_emitter_box(children + 1);
        vec2 chances = child_probabilities(box_importance(first, receiver), box_importance(second, receiver));
        bool is_second = is_random ? picks_second(chances, random) : contains(second.low, second.high, cell);
        box = is_second ? second : first;
        probability *= is_second ? chances.y : chances.x;
        break_early(is_leaf(box));
    }
    return box;
}

// Returns an instance's node, or 0 if it is not in the tree.
uint emitter_node(uint instance) {
    if (frame.emitter_count == 0) return 0;
    return emitter_texel(3 * frame.emitter_count + instance / 4)[instance % 4];
}

// What an instance's node leads to.
struct GlowingInstance {
    uint instance;
    uint root;
    // The fraction of its light that is left to the tree. In `live`, lamps may give the rest.
    float weight;
};

GlowingInstance load_glowing_instance(uint node) {
    uvec4 words = emitter_texel(frame.emitter_count + node);
    return GlowingInstance(words.x, words.y, uintBitsToFloat(words.z));
}

#endif
