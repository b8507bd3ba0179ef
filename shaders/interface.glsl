// What the host hands to every pass. The structs are mirrored in src/render/records.rs.
#ifndef INTERFACE_GLSL
#define INTERFACE_GLSL

#extension GL_EXT_samplerless_texture_functions : require

#include "constants.glsl"

layout(local_size_x = TILE, local_size_y = TILE) in;

layout(constant_id = SPEC_LAYOUT) const uint LAYOUT = LAYOUT_HYPER;
// The depth of the demo's deepest tree.
layout(constant_id = SPEC_LEVELS) const uint LEVELS = 1;
layout(constant_id = SPEC_VIEW) const uint VIEW = VIEW_SHADED;
layout(constant_id = SPEC_COUNTING) const bool COUNTING = false;
// Whether the assets outgrow what the device can view as texels.
layout(constant_id = SPEC_WIDE) const bool WIDE = false;
// Whether any asset is packed with DXT1 colour.
layout(constant_id = SPEC_DXT1) const bool DXT1 = false;

struct Frame {
    vec3 eye;
    uint instance_count;
    // A ray's direction is `corner + x * right + y * down`, for a point counted in pixels.
    vec3 corner;
    // The distance to the far end of the scene.
    float reach;
    vec3 right;
    uint width;
    vec3 down;
    uint height;
};

// Loading one is cheap where few of its fields are used: the compiler drops the rest.
struct Instance {
    // `vec4(point, 1) * to_cells` takes a point from the world to the tree's cells.
    mat3x4 to_cells;
    // The frame's tight box: `min | max << 16` for each axis.
    uvec3 bounds;
    uint root;
    // Where the asset starts among the words.
    uint base;
    uint levels;
    // What lies before this address, an earlier frame has stored.
    uint first_own;
    // Linear.
    vec3 tint;
};

layout(binding = BIND_FRAME) uniform FrameBlock { Frame frame; };
layout(binding = BIND_WORDS) uniform utextureBuffer asset_words;
layout(binding = BIND_WIDE_WORDS, std430) readonly restrict buffer WideBlock { uint wide_words[]; };
layout(binding = BIND_INSTANCES) uniform utextureBuffer instance_texels;
layout(binding = BIND_BVH) uniform utextureBuffer bvh_texels;
layout(binding = BIND_COUNTERS, std430) restrict buffer CounterBlock { uint counters[]; };
layout(binding = BIND_PICTURE, rgba8) writeonly restrict uniform image2D picture;

uint word(uint address) {
    if (WIDE) return wide_words[address];
    return texelFetch(asset_words, int(address)).x;
}

Instance load_instance(uint index) {
    uvec4 texels[INSTANCE_TEXELS];
    for (uint i = 0; i < INSTANCE_TEXELS; i++) texels[i] = texelFetch(instance_texels, int(index * INSTANCE_TEXELS + i));
    return Instance(
        mat3x4(uintBitsToFloat(texels[0]), uintBitsToFloat(texels[1]), uintBitsToFloat(texels[2])),
        texels[INSTANCE_FRAME].xyz, texels[INSTANCE_FRAME].w,
        texels[INSTANCE_ASSET].x, texels[INSTANCE_ASSET].y, texels[INSTANCE_ASSET].z,
        uintBitsToFloat(texels[INSTANCE_TINT].rgb));
}

// Along one axis, the min and max of a node's first child, then of its second.
vec4 load_bvh_slabs(uint node, int axis) {
    return uintBitsToFloat(texelFetch(bvh_texels, 3 * int(node) + axis));
}

bool in_picture(uvec2 pixel) {
    return pixel.x < frame.width && pixel.y < frame.height;
}

#endif
