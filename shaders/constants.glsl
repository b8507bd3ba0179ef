// Constants that the host and the shaders share: build.rs turns each `const uint` line into Rust.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

// The bindings of descriptor set 0, which holds the scene. Assets, instances and the BVH are each bound both as a texel
// buffer and as a storage buffer, and interface.glsl chooses between the two.
const uint BIND_FRAME = 0;
const uint BIND_WORDS = 1;
const uint BIND_INSTANCES = 2;
const uint BIND_BVH = 3;
const uint BIND_COUNTERS = 4;
const uint BIND_STORAGE_WORDS = 5;
const uint BIND_STORAGE_INSTANCES = 6;
const uint BIND_STORAGE_BVH = 7;
const uint BIND_WORD_UVEC4S = 8;
const uint BIND_SKY_LIGHT = 9;
const uint BIND_SKY_PANORAMA = 10;
const uint BIND_SKY_VIEW = 11;

// The ids of the specialisation constants, which interface.glsl explains. `SPEC_VARIANT` is a switch that each shader
// may define for itself.
const uint SPEC_LAYOUT = 0;
const uint SPEC_LEVELS = 1;
const uint SPEC_VIEW = 2;
const uint SPEC_COUNTING = 3;
const uint SPEC_STORAGE_BUFFERS = 4;
const uint SPEC_DXT1 = 5;
const uint SPEC_SINGLE_INSTANCE = 6;
const uint SPEC_GLOSSY = 7;
const uint SPEC_GLASS = 8;
const uint SPEC_FOG = 9;
const uint SPEC_ACCUMULATE = 10;
const uint SPEC_TRANSPARENT = 11;
const uint SPEC_KINDS = 12;
const uint SPEC_DEFORMED = 13;
const uint SPEC_CUBIC = 14;
const uint SPEC_LAYER_OVERRIDES = 15;
const uint SPEC_LAVAPIPE = 16;
const uint SPEC_LOD = 17;
const uint SPEC_EMISSIVE = 18;
const uint SPEC_LAMPS = 19;
const uint SPEC_VARIANT = 20;
const uint SPEC_SKY_IMAGE = 21;
const uint SPEC_SHAFTS = 22;
const uint SPEC_SHADOW_CATCHER = 23;
const uint SPEC_DENOISE = 24;
const uint SPEC_SKY_SHADER = 25;
const uint SPEC_DEPTH_OF_FIELD = 29;
const uint SPEC_ROUGH_GLOSS = 30;

// The kinds of geometry. A .reel file stores its kind's number plus one, so the numbers must never change.
const uint KIND_VOXELS = 0;
const uint KIND_FIELD = 1;
const uint KIND_LAYERS = 2;
const uint KIND_MESH = 3;
// An instance's kind takes this many bits of a word. src/render/records.rs checks that every kind fits.
const uint KIND_BITS = 3;

// The layouts that voxels can have on the GPU.
const uint LAYOUT_HYPER = 0;
const uint LAYOUT_THESIS = 1;
const uint LAYOUT_SVO = 2;
const uint LAYOUT_GRID = 3;
const uint LAYOUT_GRID_DXT = 4;

// What the picture shows. All views but the first are drawn by inspect.comp.
const uint VIEW_SHADED = 0;
const uint VIEW_ALBEDO = 1;
const uint VIEW_NORMAL = 2;
const uint VIEW_DEPTH = 3;
const uint VIEW_STEPS = 4;
const uint VIEW_REUSE = 5;

// A workgroup covers a square of pixels with this side.
const uint TILE = 8;

// The counts of rays and steps are spread over this many buckets, so that no 32-bit sum overflows.
const uint COUNTER_BUCKETS = 4096;

// The indices of the texels in an instance's record, and their number. Texels 0 to 2 hold the transform.
const uint INSTANCE_FRAME = 3;
const uint INSTANCE_ASSET = 4;
const uint INSTANCE_TINT = 5;
const uint INSTANCE_MATERIAL = 6;
const uint INSTANCE_TEXELS = 7;

// The most point lights that can shine at once.
const uint MAX_LIGHTS = 64;
// The most of those that can stand for glowing voxels.
const uint MAX_BOX_LIGHTS = 16;

// A light tree with more emitters than this is sampled less often. Each sample costs more in so deep a tree, and
// scattered rays find more of its light.
const uint MANY_EMITTERS = 4096;

// Nodes of an asset's light tree: see src/render/emitters/tree.rs.
const uint EMITTER_FACE_FLAG = 1 << 15;
const uint EMITTER_POWER_SHIFT = 20;
const uint EMITTER_LEAF = 1 << 19;

// The address of the sky picture in a scene whose sky is a gradient.
const uint NO_SKY_IMAGE = 0xffffffff;

// Sky pictures: see src/sky/mod.rs. `film` takes its light from the lighting map, and the others from the small maps.
const uint SKY_LIGHTING_WIDTH = 1024;
const uint SKY_LIGHTING_HEIGHT = 512;
const uint SKY_SMALL_WIDTH = 32;
const uint SKY_SMALL_HEIGHT = 17;
// An ambient ray sees the sky through a lobe of this power of the cosine. With a narrower one, a few of the 64 rays
// would carry most of the light, and their shadows would be blotches.
const uint SKY_AMBIENT_EXPONENT = 3;
// The horizon's colour comes from one of this many bands between the poles.
const uint SKY_HORIZON_BANDS = 32;
// Distant ground glows in that colour, so a lamp on the horizon must not count in full.
const uint SKY_MAX_HORIZON_OVER_MEAN = 4;
// A part of the picture counts as bright if it has more than this many times the mean brightness. Rays that follow
// the material find the rest with little noise.
const uint SKY_BRIGHT_OVER_MEAN = 2;
// The header's floats: two of the distribution, and the key light's cone and ceiling.
const uint SKY_THRESHOLD = 0;
const uint SKY_DENSITY_SCALE = 1;
const uint SKY_KEY_AXIS = 2;
const uint SKY_KEY_COSINE = 5;
const uint SKY_KEY_CEILING = 6;
// The addresses of the parts that follow the header. The picture's size is `width | height << 16`.
const uint SKY_AMBIENT = 7;
const uint SKY_IRRADIANCE = SKY_AMBIENT + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT;
const uint SKY_UPPER_IRRADIANCE = SKY_IRRADIANCE + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT;
const uint SKY_GAIN = SKY_UPPER_IRRADIANCE + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT;
const uint SKY_UPPER_GAIN = SKY_GAIN + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT;
const uint SKY_HORIZON = SKY_UPPER_GAIN + SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT;
const uint SKY_LIGHTING = SKY_HORIZON + SKY_SMALL_WIDTH;
const uint SKY_ROW_CDF = SKY_LIGHTING + SKY_LIGHTING_WIDTH * SKY_LIGHTING_HEIGHT;
const uint SKY_COLUMN_CDFS = SKY_ROW_CDF + SKY_LIGHTING_HEIGHT;
const uint SKY_PICTURE_SIZE = SKY_COLUMN_CDFS + SKY_LIGHTING_WIDTH * SKY_LIGHTING_HEIGHT;
const uint SKY_PICTURE = SKY_PICTURE_SIZE + 1;

// The planes of the output for compositing, each with a word for every pixel. The depth is a float, and the others are
// pairs of half floats:
//
//   | R, G | B, A | depth | normal x, y | normal z, albedo r | albedo g, b |
const uint AOV_LIGHT = 0;
const uint AOV_DEPTH = 2;
const uint AOV_SURFACE = 3;
const uint AOV_PLANES = 6;

// The most invocations in one dispatch, so that none runs long enough for a driver's watchdog to stop it.
const uint DISPATCH_INVOCATIONS = 1 << 20;

// A queue's header holds its length and then the arguments of its indirect dispatches, in four words each: see
// queue.glsl.
const uint QUEUE_DISPATCHES = 1024;
const uint QUEUE_HEADER_WORDS = 4 + 4 * QUEUE_DISPATCHES;

// The ambient rays' directions repeat after this many points on each axis: see live/coarse.glsl.
const uint AMBIENT_PERIOD = 8;

// The number of samples that anti-aliasing takes between four pixels: see live/quad.glsl.
const uint QUAD_SUBSAMPLES = 4;
// The array layer from which on their distances are stored.
const uint QUAD_DISTANCE_LAYER = 5;

// Depth of field draws circles at this many levels above the pixels, and looks for what they hide in a few more: see
// lens/splat.glsl.
const uint LENS_LEVELS = 5;
const uint LENS_BACKDROP_LEVELS = 9;

// The types of edge that can run through a quad. Each is anti-aliased by its own variant of antialias.comp.
const uint EDGE_OF_SURFACE = 0;
const uint EDGE_OF_SHADOW = 1;
const uint EDGE_OF_REFLECTION = 2;

// The layers of the image in which `film` sums up what the denoiser needs: see denoise/sums.glsl.
const uint DENOISE_SUM_LAYERS = 5;

// The signals that the denoiser filters: see denoise/tuning.glsl.
const uint SIGNAL_DIRECT = 0;
const uint SIGNAL_INDIRECT = 1;
const uint SIGNAL_EMITTED = 2;
const uint SIGNAL_COMPOSED = 3;

// The header of an asset's words: see src/codec/packed.rs.
const uint HEADER_COLORS = 0;
const uint HEADER_BLOCK_MATERIALS = 1;
const uint HEADER_LAYOUT_PARAMETER = 2;
const uint HEADER_WORDS = 3;
const uint MATERIAL_WORDS = 2;

// Nodes of the Hyper Octree, a sparse voxel DAG: see src/codec/hyper/gpu_layout/, which has the bit diagrams.
const uint HYPER_MASK_WORDS = 2;
// In an interior node, the child mask is followed by a two-word summary for the level of detail.
const uint HYPER_HEAD_WORDS = HYPER_MASK_WORDS + 2;
// A pointer has its address below this bit, and its three flip bits from it up.
const uint HYPER_FLIP_SHIFT = 29;
// Each level is four times as wide as the one below, so this many reach 16,384 cells a side.
const uint HYPER_MAX_LEVELS = 7;
// A sector's reference to a brick: see masks.rs.
const uint HYPER_REFERENCE_BITS = 16;
const uint HYPER_ROTATION_SHIFT = 10;
const uint HYPER_MAX_OFFSET = (1 << HYPER_ROTATION_SHIFT) - 1;
const uint HYPER_REUSED_FLAG = 4 << HYPER_ROTATION_SHIFT;
// The widths of a sector's reach and default entry, and of a descriptor's distance less the reach: see sector.rs.
const uint HYPER_REACH_BITS = 4;
const uint HYPER_DEFAULT_BITS = 8;
const uint HYPER_DISTANCE_BITS = 7;
// The widths of a record's format and of the form within it, and where the kinds of form begin: see record.rs.
const uint HYPER_FORMAT_BITS = 6;
const uint HYPER_FORM_BITS = 4;
const uint HYPER_FORM_BLOCKS = 2;
const uint HYPER_FORM_DIRECT = 14;
const uint HYPER_FORM_SPARSE = 15;
// Entries are narrowed in steps of one bit, and one more for each this many bits of the widest.
const uint HYPER_BITS_A_STEP = 8;
// The header's layout parameter: see color_table.rs.
const uint HYPER_DXT1_FLAG = 64;
const uint HYPER_COLORS_SHIFT = 7;
// The fractions in a summary's second word: see src/codec/hyper/summary.rs. The word of a node that rays always descend
// into is at least HYPER_EXACT.
const uint HYPER_FRACTIONS_SHIFT = HYPER_REACH_BITS + HYPER_DEFAULT_BITS;
const uint HYPER_FRACTION_BITS = 4;
const uint HYPER_EXACT = 0xff000000;

// Node descriptors of the baseline octrees: see src/codec/baseline/octree.rs.
const uint OCTREE_REUSE_FLAG = 256;
const uint OCTREE_INDEX_SHIFT = 9;
const uint OCTREE_MAX_LEVELS = 14;

// Distance fields: see src/codec/sdf/gpu_layout.rs.
const uint FIELD_HEADER_WORDS = 7;
const uint FIELD_MIP_SCALE = 48;

// QuadStacks: see src/codec/quadstack/gpu_layout.rs.
const uint LAYERS_BLOCK_LEVEL = 3;
const uint LAYERS_WILDCARD = 0x80000000;

// Painted meshes: see src/codec/mesh_colors/gpu_layout.rs.
const uint MESH_NODE_WORDS = 12;
const uint MESH_FACE_WORDS = 16;
const uint MESH_LEAF = 0x80000000;

#endif
