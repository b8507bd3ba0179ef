// The interface between the host and every pass: specialisation constants, uniforms, buffers and their accessors. The
// structs are mirrored in src/render/records.rs.
#ifndef INTERFACE_GLSL
#define INTERFACE_GLSL

#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require

#include "constants.glsl"

layout(local_size_x = TILE * TILE) in;

// The layout of all voxel assets.
layout(constant_id = SPEC_LAYOUT) const uint LAYOUT = LAYOUT_HYPER;
// The number of levels in the demo's deepest voxel tree.
layout(constant_id = SPEC_LEVELS) const uint LEVELS = 1;
layout(constant_id = SPEC_VIEW) const uint VIEW = VIEW_SHADED;
// Whether rays and traversal steps are counted.
layout(constant_id = SPEC_COUNTING) const bool COUNTING = false;
// Whether assets, instances and the BVH are read from storage buffers. Only lavapipe reads texel buffers faster.
layout(constant_id = SPEC_STORAGE_BUFFERS) const bool USE_STORAGE_BUFFERS = false;
// Whether any asset has DXT1 colour.
layout(constant_id = SPEC_DXT1) const bool DXT1 = false;
// Whether the shot has at most one instance. That instance is then in the frame's uniforms, and no BVH is needed.
layout(constant_id = SPEC_SINGLE_INSTANCE) const bool SINGLE_INSTANCE = false;
// Whether the shot ever has glossy materials, glass, emissive materials, fog, and point lights (lamps).
layout(constant_id = SPEC_GLOSSY) const bool GLOSSY = false;
layout(constant_id = SPEC_GLASS) const bool GLASS = false;
layout(constant_id = SPEC_EMISSIVE) const bool EMISSIVE = false;
layout(constant_id = SPEC_FOG) const bool FOG = false;
layout(constant_id = SPEC_LAMPS) const bool LAMPS = false;
// Whether the shot's sky is ever a picture, whether a shader ever draws that, and whether the fog ever has light shafts.
layout(constant_id = SPEC_SKY_IMAGE) const bool SKY_IMAGE = false;
layout(constant_id = SPEC_SKY_SHADER) const bool SKY_SHADER = false;
layout(constant_id = SPEC_SHAFTS) const bool SHAFTS = false;
// Whether the camera ever has an aperture, and whether any reflection is ever neither a mirror's nor fully rough.
layout(constant_id = SPEC_DEPTH_OF_FIELD) const bool DEPTH_OF_FIELD = false;
layout(constant_id = SPEC_ROUGH_GLOSS) const bool ROUGH_GLOSS = false;
// Whether the ground is ever a shadow catcher in a transparent picture.
layout(constant_id = SPEC_SHADOW_CATCHER) const bool SHADOW_CATCHER = false;
// Whether `film` is denoised, for which it also accumulates the denoiser's guides.
layout(constant_id = SPEC_DENOISE) const bool DENOISE = false;
// Whether a picture is the mean of several samples, each of which is a submission of its own.
layout(constant_id = SPEC_ACCUMULATE) const bool ACCUMULATE = false;
// Whether the background is transparent. The sky still lights the scene.
layout(constant_id = SPEC_TRANSPARENT) const bool TRANSPARENT = false;
// A mask with bit `KIND_*` set for each kind of geometry in the shot.
layout(constant_id = SPEC_KINDS) const uint KINDS = 1;
// Whether any distance field is inflated or morphed.
layout(constant_id = SPEC_DEFORMED) const bool DEFORMED = false;
// Whether any distance field is filtered cubically.
layout(constant_id = SPEC_CUBIC) const bool CUBIC = false;
// Whether any instance of a layered volume overrides the styles of its layers.
layout(constant_id = SPEC_LAYER_OVERRIDES) const bool LAYER_OVERRIDES = false;
// Whether rays may stop at a coarser level of detail.
layout(constant_id = SPEC_LOD) const bool LOD = false;
// Whether the driver is lavapipe, which turns on the workarounds for it.
layout(constant_id = SPEC_LAVAPIPE) const bool LAVAPIPE = false;

// When a loop's condition fails, lavapipe 22.3 still runs the body once more with all lanes masked. Ending a hot loop's
// body with this macro saves that iteration. It must not change the result, since other drivers leave it out.
#define break_early(is_last) if (LAVAPIPE && (is_last)) break

// A shader whose rays need only approximate hits defines APPROXIMATE before it includes anything. Only distance
// fields make use of that.
#ifdef APPROXIMATE
const bool IS_APPROXIMATE = true;
#else
const bool IS_APPROXIMATE = false;
#endif

// Many words hold two 16-bit values, as `low | high << 16`.
const uint LOW_HALF = 0xffff;
const int HALF_BITS = 16;
// The exponent of an IEEE 754 float. `(FLOAT_BIAS + n) << FLOAT_MANTISSA_BITS` is the bit pattern of 2^n.
const int FLOAT_BIAS = 127;
const int FLOAT_MANTISSA_BITS = 23;
// A paint is a word with an sRGB colour in its low three bytes, and a material's index in its top byte.
const int PAINT_MATERIAL_SHIFT = 24;

// The camera, as a thin lens in world space, and the size in pixels of the traced image.
struct Lens {
    vec3 eye;
    // The radius of the lens. It is 0 for a pinhole.
    float aperture;
    // The ray through the point (x, y), in pixels, has the direction `corner + x * right + y * down`.
    vec3 corner;
    // The distance to the plane of focus.
    float focus;
    vec3 right;
    uint width;
    vec3 down;
    uint height;
};

// The sun, the sky, the fog and the ground. Colours are linear, and a light of 1 gives a white surface that faces it a
// radiance of 1.
struct World {
    vec3 to_sun;
    // The tangent of the sun's angular radius.
    float sun_radius;
    vec3 sunlight;
    // The number of point lights.
    uint light_count;
    vec3 zenith;
    float fog_density;
    vec3 horizon;
    // The fog's density at height y is `fog_density * exp(-fog_falloff * y)`.
    float fog_falloff;
    vec3 nadir;
    // The height of the ground plane, or the lowest float if there is no ground.
    float ground_height;
    vec3 fog_color;
    float ground_metal;
    vec3 ground_color;
    float ground_roughness;
    // The cosine and the sine of the sky picture's rotation about +Y, and the factor on its radiance.
    vec2 sky_rotation;
    float sky_intensity;
    // The address of the sky picture in the asset buffer, or NO_SKY_IMAGE.
    uint sky_image;
    // From 0 to 1: how much of the fog's light comes from the sun and the lamps, and so is shadowed.
    float fog_shafts;
    // Whether the ground is a shadow catcher at this instant, as 0 or 1.
    uint catches_shadows;
    // Whether the sun stands in for the key light of the sky's picture, as 0 or 1. It then has no disc of its own.
    uint sun_is_in_picture;
    // Whether a shader draws the sky's picture, as 0 or 1. `sky_image` then has only its tables.
    uint sky_is_drawn;
};

// A point light, or lamp. Its radius softens its shadows and highlights.
struct Light {
    vec3 position;
    float radius;
    // The light that arrives at a distance of 1.
    vec3 intensity;
    float padding;
};

// The shape of a lamp that stands for a cluster of glowing voxels. The lamp's `intensity` is then their radiance.
struct BoxLight {
    // The unit axes of the box, each with the distance from the centre to its two faces in w.
    mat3x4 axes;
    // The glowing area that faces against each axis.
    vec3 low_areas;
    // 0 for a box, and 1 for a ball.
    float roundness;
    vec3 high_areas;
    // Shadow rays end this far from the centre, so that the voxels do not block their own light.
    float bounding_radius;
};

// The settings of colour grading and the other post effects: see grade.comp.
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

// The uniforms of one sample.
struct Frame {
    Lens lens;
    World world;
    Grade grade;
    uint instance_count;
    // The distance from the camera to the far end of the scene.
    float far_distance;
    uint sample_index;
    // Seeds the film grain. It changes with the demo's time.
    uint seed;
    // The number of glowing instances in the light tree, and its first texel in the instance buffer.
    uint emitter_count;
    uint emitter_texels;
    // The first this many lamps stand for glowing voxels.
    uint box_light_count;
    // In `film`, the most that one sample of bounced light may add, in multiples of the picture's white.
    float indirect_clamp;
    vec3 padding;
    // The number of emitters that the glowing instances have together.
    uint emitter_leaves;
    // The record of the only instance, if `SINGLE_INSTANCE` is set.
    uvec4 single_instance[INSTANCE_TEXELS];
    Light lights[MAX_LIGHTS];
    BoxLight box_lights[MAX_BOX_LIGHTS];
};

// An unpacked instance record. Loading it is cheap where few fields are used, since the compiler drops the other loads.
struct Instance {
    // `vec4(point, 1) * to_cells` takes a point from world space to cell space, where the asset's cells are unit cubes.
    mat3x4 to_cells;
    // The tight bounds of the current animation frame, in cell space.
    ivec3 low;
    ivec3 high;
    // The address of that frame's root, relative to `base`.
    uint root;
    // The address of the asset's first word in the asset buffer.
    uint base;
    uint levels;
    // Data before this relative address was stored by an earlier animation frame, and is reused by this one.
    uint first_new_word;
    uint kind;
    // The index of the first texel of the parameters that are specific to the instance's kind.
    uint params;
    vec3 tint;
    // `emission` and `material` (metal, roughness, glass, ior) override the asset's values wherever they are not
    // negative.
    float emission;
    vec4 material;
};

// The index into `frames` is always 0. If it were a constant, lavapipe 22.3 would compile the uniforms into the
// shader at each dispatch, and leak a copy of the shader.
layout(binding = BIND_FRAME) uniform FrameBlock { Frame frames[1]; };
#define frame frames[LAVAPIPE ? gl_WorkGroupID.z : 0]
layout(binding = BIND_WORDS) uniform utextureBuffer asset_words;
layout(binding = BIND_WORD_UVEC4S) uniform utextureBuffer asset_uvec4s;
layout(binding = BIND_STORAGE_WORDS, std430) readonly restrict buffer WordBlock { uint storage_words[]; };
layout(binding = BIND_INSTANCES) uniform utextureBuffer instance_texels;
layout(binding = BIND_STORAGE_INSTANCES, std430) readonly restrict buffer InstanceBlock { uvec4 storage_instances[]; };
layout(binding = BIND_BVH) uniform utextureBuffer bvh_texels;
layout(binding = BIND_STORAGE_BVH, std430) readonly restrict buffer BvhBlock { vec4 storage_bvh[]; };
layout(binding = BIND_COUNTERS, std430) restrict buffer CounterBlock { uint counters[]; };

// Descriptor set 1 holds a pass's own images and buffers. The host finds them by name and assigns their binding
// numbers: see src/gpu/reflect.rs.
#define INPUT(format) layout(set = 1, binding = 0, format) restrict readonly uniform
#define OUTPUT(format) layout(set = 1, binding = 0, format) restrict uniform
#define BUFFER layout(set = 1, binding = 0, std430) restrict buffer

// A shader that takes push constants defines PARAMETERS as their declarations before it includes anything.
#ifndef PARAMETERS
#define PARAMETERS
#endif

layout(push_constant) uniform Pass {
    // The first point of this dispatch, and the exclusive end of the pass's rectangle. A pass that runs over a queue
    // uses `first` differently: see queue.glsl.
    ivec2 first;
    ivec2 end;
    PARAMETERS
} pass;

// lavapipe reads a uniform once for each lane, unless its index is constant and no branch has been taken yet. So those
// that every ray needs are read at the start. It compiles in only uniforms that decide a branch by themselves, which
// these must never do. Other drivers would keep them in registers from then on, so there they are left unread.
struct EarlyUniforms {
    Lens lens;
    uvec4 instance[INSTANCE_ASSET + 1];
};

EarlyUniforms read_early_uniforms() {
    EarlyUniforms uniforms;
    if (LAVAPIPE) {
        uniforms = EarlyUniforms(frames[0].lens, uvec4[](frames[0].single_instance[0], frames[0].single_instance[1],
            frames[0].single_instance[2], frames[0].single_instance[3], frames[0].single_instance[4]));
    }
    return uniforms;
}

EarlyUniforms early = read_early_uniforms();

// Reads a word of the asset buffer.
uint load_word(uint address) {
    if (USE_STORAGE_BUFFERS) return storage_words[address];
    return texelFetch(asset_words, int(address)).x;
}

// Reads four words of the asset buffer. The address must be a multiple of four.
uvec4 load_four_words(uint address) {
    if (USE_STORAGE_BUFFERS) {
        return uvec4(load_word(address), load_word(address + 1), load_word(address + 2), load_word(address + 3));
    }
    return texelFetch(asset_uvec4s, int(address >> 2));
}

// Reads the 32 bits that start at bit `shift` of the word at `first`.
uint join_words(uint first, uint shift) {
    return load_word(first) >> shift | load_word(first + 1) << 1 << (31 - shift);
}

// Reads the 32 bits that start `offset` bits after the start of the word at `address`, or before it if negative.
uint load_window(uint address, int offset) {
    return join_words(address + (offset >> 5), offset & 31);
}

// Reads a bit field of up to 31 bits, which starts `offset` bits after the word at `address`.
uint load_bits(uint address, uint offset, uint width) {
    return join_words(address + (offset >> 5), offset & 31) & ((1u << width) - 1);
}

// Reads a texel of the instance buffer, which holds all instance records, their parameters and the light trees.
uvec4 record_texel(uint address) {
    if (USE_STORAGE_BUFFERS) return storage_instances[address];
    return texelFetch(instance_texels, int(address));
}

uvec4 instance_texel(uint index, uint texel) {
    if (LAVAPIPE && SINGLE_INSTANCE && KINDS == 1u << KIND_VOXELS && texel <= INSTANCE_ASSET) {
        // Of the asset's texel, only the base never decides a branch.
        uvec4 words = early.instance[min(texel, INSTANCE_ASSET)];
        return texel == INSTANCE_ASSET ? uvec4(words.x, frame.single_instance[texel].yzw) : words;
    }
    if (SINGLE_INSTANCE) return frame.single_instance[texel];
    return record_texel(index * INSTANCE_TEXELS + texel);
}

Instance load_instance(uint index) {
    uvec4 frame_texel = instance_texel(index, INSTANCE_FRAME), asset = instance_texel(index, INSTANCE_ASSET);
    vec4 tint = uintBitsToFloat(instance_texel(index, INSTANCE_TINT));
    return Instance(
        mat3x4(uintBitsToFloat(instance_texel(index, 0)), uintBitsToFloat(instance_texel(index, 1)),
               uintBitsToFloat(instance_texel(index, 2))),
        ivec3(frame_texel.xyz & LOW_HALF), ivec3(frame_texel.xyz >> HALF_BITS), frame_texel.w,
        asset.x, asset.y, asset.z, asset.w & (1 << KIND_BITS) - 1, asset.w >> KIND_BITS,
        tint.rgb, tint.a, uintBitsToFloat(instance_texel(index, INSTANCE_MATERIAL)));
}

uvec4 params_texel(Instance instance, uint texel) {
    return record_texel(instance.params + texel);
}

// Returns the min and max of a node's first child along one axis, and then those of its second child.
vec4 load_bvh_slabs(uint node, int axis) {
    if (USE_STORAGE_BUFFERS) return storage_bvh[3 * node + axis];
    return uintBitsToFloat(texelFetch(bvh_texels, 3 * int(node) + axis));
}

// Returns this invocation's point in a tile. Invocations are in Morton order, so that a subgroup of any size covers a
// compact patch.
ivec2 point_in_tile(uvec2 tile) {
    uvec2 bits = uvec2(gl_LocalInvocationIndex, gl_LocalInvocationIndex >> 1);
    return ivec2(tile * TILE + (bits & 1 | bits >> 1 & 2 | bits >> 2 & 4));
}

ivec2 invocation_point() {
    return pass.first + point_in_tile(gl_WorkGroupID.xy);
}

// A pass is dispatched in whole tiles, so some invocations lie outside its rectangle.
bool in_pass(ivec2 point) {
    return all(lessThan(point, pass.end));
}

// The size of the traced image. With adaptive resolution, the finished picture is larger.
ivec2 traced_size() {
    return ivec2(frame.lens.width, frame.lens.height);
}

bool in_traced_image(ivec2 pixel) {
    return all(lessThan(uvec2(pixel), LAVAPIPE ? uvec2(early.lens.width, early.lens.height) : uvec2(traced_size())));
}

#endif
