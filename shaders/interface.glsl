// What the host hands to every pass. The structs are mirrored in src/render/records.rs.
#ifndef INTERFACE_GLSL
#define INTERFACE_GLSL

#include "constants.glsl"

layout(local_size_x = TILE, local_size_y = TILE) in;

layout(constant_id = SPEC_LAYOUT) const uint LAYOUT = LAYOUT_HYPER;
// The depth of the demo's deepest tree.
layout(constant_id = SPEC_LEVELS) const uint LEVELS = 1;
layout(constant_id = SPEC_VIEW) const uint VIEW = VIEW_SHADED;
layout(constant_id = SPEC_COUNTING) const bool COUNTING = false;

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

struct Instance {
    // The rows of the transform from the world to the tree's cells.
    vec4 to_cells[3];
    // The frame's tight box: `min | max << 16` for each axis.
    uvec3 bounds;
    uint root;
    // Linear.
    vec3 tint;
    // Where the asset starts among the words.
    uint base;
    uint levels;
};

// The boxes of a node's two children: min and max of the first, then of the second, for each axis.
struct BvhNode {
    vec4 axes[3];
};

layout(binding = BIND_FRAME) uniform FrameBlock { Frame frame; };
layout(binding = BIND_ASSETS, std430) readonly restrict buffer AssetBlock { uint asset_words[]; };
layout(binding = BIND_INSTANCES, std430) readonly restrict buffer InstanceBlock { Instance instances[]; };
layout(binding = BIND_BVH, std430) readonly restrict buffer BvhBlock { BvhNode bvh[]; };
layout(binding = BIND_COUNTERS, std430) restrict buffer CounterBlock { uint counters[]; };
layout(binding = BIND_PICTURE, rgba8) writeonly restrict uniform image2D picture;

uint word(uint address) {
    return asset_words[address];
}

bool in_picture(uvec2 pixel) {
    return pixel.x < frame.width && pixel.y < frame.height;
}

#endif
