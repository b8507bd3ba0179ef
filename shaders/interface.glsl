// What the host hands to every pass. The structs are mirrored in src/render/records.rs.
#ifndef INTERFACE_GLSL
#define INTERFACE_GLSL

#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require

#include "constants.glsl"

layout(local_size_x = TILE * TILE) in;

layout(constant_id = SPEC_LAYOUT) const uint LAYOUT = LAYOUT_HYPER;
// The depth of the demo's deepest tree.
layout(constant_id = SPEC_LEVELS) const uint LEVELS = 1;
layout(constant_id = SPEC_VIEW) const uint VIEW = VIEW_SHADED;
layout(constant_id = SPEC_COUNTING) const bool COUNTING = false;
// The assets and the instances are read as storage buffers. Only lavapipe reads texel buffers faster.
layout(constant_id = SPEC_WIDE) const bool WIDE = false;
// Some asset is packed with DXT1 colour.
layout(constant_id = SPEC_DXT1) const bool DXT1 = false;
// There is never more than one instance, so it comes with the frame and needs no BVH.
layout(constant_id = SPEC_SOLO) const bool SOLO = false;
// Effects that the shot uses at some time.
layout(constant_id = SPEC_GLOSS) const bool GLOSS = false;
layout(constant_id = SPEC_GLASS) const bool GLASS = false;
layout(constant_id = SPEC_GLOW) const bool GLOW = false;
layout(constant_id = SPEC_FOG) const bool FOG = false;
layout(constant_id = SPEC_LAMPS) const bool LAMPS = false;
// A picture is the mean of several samples, each a submission of its own.
layout(constant_id = SPEC_ACCUMULATE) const bool ACCUMULATE = false;
// The sky lights the scene but is not seen.
layout(constant_id = SPEC_TRANSPARENT) const bool TRANSPARENT = false;
// A bit for each kind of geometry on stage.
layout(constant_id = SPEC_KINDS) const uint KINDS = 1;
// Some distance field is inflated or morphed; some is filtered cubically; some volume's layers are changed.
layout(constant_id = SPEC_RESHAPE) const bool RESHAPE = false;
layout(constant_id = SPEC_CUBIC) const bool CUBIC = false;
layout(constant_id = SPEC_RESTYLE) const bool RESTYLE = false;
// Rays may stop at a coarser level of detail.
layout(constant_id = SPEC_LOD) const bool LOD = false;
layout(constant_id = SPEC_LAVAPIPE) const bool LAVAPIPE = false;

// When a loop's test fails, lavapipe 22.3 still runs the body once more, with all lanes masked. This ends a hot
// loop's body, and spares that. It must not change the result, since other drivers leave it out.
#define break_early(is_last) if (LAVAPIPE && (is_last)) break

// A shader whose rays need only the rough shape of things defines SKETCHES, before it includes anything.
#ifdef SKETCHES
const bool IS_SKETCH = true;
#else
const bool IS_SKETCH = false;
#endif

struct Lens {
    vec3 eye;
    float aperture;
    // A ray's direction is `corner + x * right + y * down`, for a point counted in pixels.
    vec3 corner;
    float focus;
    vec3 right;
    uint width;
    vec3 down;
    uint height;
};

// Colours are linear from here on. A light of 1 shows a white surface that faces it as 1.
struct World {
    vec3 to_sun;
    // The tangent of its angular radius.
    float sun_radius;
    vec3 sunlight;
    uint light_count;
    vec3 zenith;
    float fog_density;
    vec3 horizon;
    // How fast the fog thins upwards.
    float fog_falloff;
    vec3 nadir;
    // Far below everything when there is no ground.
    float ground_height;
    vec3 fog_color;
    float ground_metal;
    vec3 ground_color;
    float ground_roughness;
};

struct Light {
    vec3 position;
    float radius;
    // At a distance of 1.
    vec3 power;
    float unused;
};

struct Grade {
    vec3 gain;
    float bloom;
    vec3 lift;
    float contrast;
    vec3 flash;
    float saturation;
    vec3 fade_color;
    float fade;
    float filmic;
    float vignette;
    float grain;
    float dither;
};

struct Frame {
    Lens lens;
    World world;
    Grade grade;
    uint instance_count;
    // The distance to the far end of the scene.
    float reach;
    uint sample_index;
    // Changes with the time.
    uint seed;
    uvec4 solo[INSTANCE_TEXELS];
    Light lights[MAX_LIGHTS];
};

// Loading one is cheap where few of its fields are used: the compiler drops the rest.
struct Instance {
    // `vec4(point, 1) * to_cells` takes a point from the world to the asset's cells.
    mat3x4 to_cells;
    // The frame's tight box.
    ivec3 low;
    ivec3 high;
    uint root;
    // Where the asset starts among the words.
    uint base;
    uint levels;
    // What lies before this address, an earlier frame has stored.
    uint first_own;
    uint kind;
    // The first of the texels that only its kind has: see src/render/forms.rs.
    uint form;
    vec3 tint;
    // Overrides, where they are not negative. The four are metal, roughness, glass and ior.
    float emission;
    vec4 material;
};

// The index is always 0. Were it a constant, lavapipe 22.3 would compile the uniforms into the shader at each
// dispatch, and leak a copy of it.
layout(binding = BIND_FRAME) uniform FrameBlock { Frame frames[1]; };
#define frame frames[LAVAPIPE ? gl_WorkGroupID.z : 0]
layout(binding = BIND_WORDS) uniform utextureBuffer asset_words;
layout(binding = BIND_WORD_QUADS) uniform utextureBuffer asset_quads;
layout(binding = BIND_WIDE_WORDS, std430) readonly restrict buffer WideBlock { uint wide_words[]; };
layout(binding = BIND_INSTANCES) uniform utextureBuffer instance_texels;
layout(binding = BIND_WIDE_INSTANCES, std430) readonly restrict buffer WideInstanceBlock { uvec4 wide_instances[]; };
layout(binding = BIND_BVH) uniform utextureBuffer bvh_texels;
layout(binding = BIND_WIDE_BVH, std430) readonly restrict buffer WideBvhBlock { vec4 wide_bvh[]; };
layout(binding = BIND_COUNTERS, std430) restrict buffer CounterBlock { uint counters[]; };

// Set 1 has a pass's own images. The host finds them by their names, and numbers them: see src/gpu/reflect.rs.
#define INPUT(format) layout(set = 1, binding = 0, format) restrict readonly uniform
#define OUTPUT(format) layout(set = 1, binding = 0, format) restrict uniform
#define BUFFER layout(set = 1, binding = 0, std430) restrict buffer

// A shader that takes parameters defines this as their declarations, before it includes anything.
#ifndef PARAMETERS
#define PARAMETERS
#endif

layout(push_constant) uniform Pass {
    // The first point of this dispatch, and the end of the pass's rectangle. For a queue, see queue.glsl.
    ivec2 first;
    ivec2 end;
    PARAMETERS
} pass;

uint word(uint address) {
    if (WIDE) return wide_words[address];
    return texelFetch(asset_words, int(address)).x;
}

// The address has to be a multiple of four.
uvec4 four_words(uint address) {
    if (WIDE) return uvec4(word(address), word(address + 1), word(address + 2), word(address + 3));
    return texelFetch(asset_quads, int(address >> 2));
}

// A field of up to 31 bits, `offset` bits after `address`.
uint bit_field(uint address, uint offset, uint width) {
    uint first = address + (offset >> 5), shift = offset & 31;
    uint bits = word(first) >> shift | word(first + 1) << 1 << (31 - shift);
    return bits & ((1u << width) - 1);
}

// Of the instances' records, and the forms after them.
uvec4 record_texel(uint address) {
    if (WIDE) return wide_instances[address];
    return texelFetch(instance_texels, int(address));
}

uvec4 instance_texel(uint index, uint texel) {
    if (SOLO) return frame.solo[texel];
    return record_texel(index * INSTANCE_TEXELS + texel);
}

Instance load_instance(uint index) {
    uvec4 shown = instance_texel(index, INSTANCE_FRAME), asset = instance_texel(index, INSTANCE_ASSET);
    vec4 tint = uintBitsToFloat(instance_texel(index, INSTANCE_TINT));
    return Instance(
        mat3x4(uintBitsToFloat(instance_texel(index, 0)), uintBitsToFloat(instance_texel(index, 1)),
               uintBitsToFloat(instance_texel(index, 2))),
        ivec3(shown.xyz & 0xffff), ivec3(shown.xyz >> 16), shown.w,
        asset.x, asset.y, asset.z, asset.w & (1 << KIND_BITS) - 1, asset.w >> KIND_BITS,
        tint.rgb, tint.a, uintBitsToFloat(instance_texel(index, INSTANCE_MATERIAL)));
}

uvec4 form_texel(Instance instance, uint texel) {
    return record_texel(instance.form + texel);
}

// Along one axis, the min and max of a node's first child, then of its second.
vec4 load_bvh_slabs(uint node, int axis) {
    if (WIDE) return wide_bvh[3 * node + axis];
    return uintBitsToFloat(texelFetch(bvh_texels, 3 * int(node) + axis));
}

// Invocations go through a tile in Morton order, so that a subgroup of any size covers a compact patch.
ivec2 point_in_tile(uvec2 tile) {
    uvec2 bits = uvec2(gl_LocalInvocationIndex, gl_LocalInvocationIndex >> 1);
    return ivec2(tile * TILE + (bits & 1 | bits >> 1 & 2 | bits >> 2 & 4));
}

ivec2 this_point() {
    return pass.first + point_in_tile(gl_WorkGroupID.xy);
}

// A pass runs whole tiles, so some of its invocations have nothing to do.
bool in_pass(ivec2 point) {
    return all(lessThan(point, pass.end));
}

// Of what is traced. The finished picture is larger while the resolution adapts.
ivec2 picture_size() {
    return ivec2(frame.lens.width, frame.lens.height);
}

bool in_picture(ivec2 pixel) {
    return all(lessThan(uvec2(pixel), uvec2(picture_size())));
}

#endif
