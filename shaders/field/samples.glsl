// Reads the samples of a compressed signed distance field. src/codec/sdf/gpu_layout.rs has the layout.
//
// Samples are stored in blocks of 4 x 4 x 4, and are clamped to a narrow band around the surface. A page table leads to
// pages of 4 x 4 x 4 entries, each of which names a block and how it is flipped. A coarse grid of nodes, the mip, holds
// the distances outside the band. Distances are in cells.
#include "ray.glsl"

// A block is `1 << FIELD_BLOCK_SHIFT` samples wide, and a page `1 << FIELD_PAGE_SHIFT`.
const int FIELD_BLOCK_SHIFT = 2;
const int FIELD_PAGE_SHIFT = 4;
const uint FIELD_BLOCK_SAMPLES = 64;
// An entry is `block << FIELD_FLIP_BITS | flips`. The first two blocks are wholly outside the band, one on each side.
const int FIELD_FLIP_BITS = 3;
const uint FIELD_CONSTANT_ENTRIES = 2 << FIELD_FLIP_BITS;
// The bit fields of the header's second word: the mip's shift, the width of a code, and the width of an entry.
const int FIELD_MIP_SHIFT_AT = 16;
const int FIELD_CODE_BITS_AT = 20;
const int FIELD_ENTRY_BITS_AT = 24;
const uint NIBBLE_MASK = 15;
// A sample of greater magnitude is clamped to the band's edge.
const float FIELD_SATURATED = 0.999;
// The relative error that is allowed for in a node of the mip.
const float FIELD_MIP_ERROR = 0.01;
// Half of a cell's diagonal, rounded up. No point is further from its nearest sample.
const float HALF_DIAGONAL = 0.87;
// Replaces a zero component of a unit direction, so that its reciprocal stays finite.
const float FIELD_MIN_DIRECTION = 1e-9;

// A field's header, still packed. Values are unpacked at each use, which saves a march many registers.
struct Field {
    uint header;
    // The position of the field's first sample in the instance's cell space.
    ivec3 offset;
    // The header's first two words: the last sample's coordinates, and the widths of the bit fields.
    uvec2 shape;
    // The distance at which samples are clamped.
    float band;
    uint page_table;
    uint pages;
    uint blocks;
};

Field load_field(uint base, uint root, ivec3 offset) {
    uint header = base + root;
    return Field(header, offset,
        uvec2(load_word(header), load_word(header + 1)), uintBitsToFloat(load_word(header + 2)),
        base + load_word(header + 3), base + load_word(header + 4), base + load_word(header + 5));
}

ivec3 last_sample(Field field) {
    return ivec3(field.shape.x & LOW_HALF, field.shape.x >> HALF_BITS, field.shape.y & LOW_HALF);
}

int mip_shift(Field field) {
    return int(field.shape.y >> FIELD_MIP_SHIFT_AT & NIBBLE_MASK);
}

float nodes_per_cell(Field field) {
    return intBitsToFloat(FLOAT_BIAS - mip_shift(field) << FLOAT_MANTISSA_BITS);
}

uint mip_address(Field field) {
    return field.header + FIELD_HEADER_WORDS;
}

// Returns the entry of the block that holds a sample.
uint field_entry(Field field, ivec3 coords) {
    ivec3 page = coords >> FIELD_PAGE_SHIFT, block = coords >> FIELD_BLOCK_SHIFT & 3;
    ivec2 pages = (last_sample(field).xy >> FIELD_PAGE_SHIFT) + 1;
    uint page_index = load_word(field.page_table + page.x + pages.x * (page.y + pages.y * page.z));
    uint entry_bits = field.shape.y >> FIELD_ENTRY_BITS_AT;
    return load_bits(field.pages + 2 * entry_bits * page_index, (block.x | block.y << 2 | block.z << 4) * entry_bits,
        entry_bits);
}

// Returns a sample as it is stored: the signed square root of `distance / band`, from -1 to 1.
float field_sample(Field field, uint entry, ivec3 coords) {
    // Integer division is slow, so floats divide instead. These numerators are 32 and 256, nudged so that the quotients
    // round the right way.
    const float WORD_BITS = 32.5, FIXED_ONE = 255.9;
    const int FIXED_SHIFT = 8;
    uint bits = field.shape.y >> FIELD_CODE_BITS_AT & NIBBLE_MASK;
    uint max_code = (1u << bits) - 1;
    uint codes_per_word = uint(WORD_BITS / float(bits));
    // The reciprocal of `codes_per_word` in fixed point, rounded up.
    uint words_per_code = uint(FIXED_ONE / float(codes_per_word)) + 1;
    uint block_words = ((FIELD_BLOCK_SAMPLES - 1) * words_per_code >> FIXED_SHIFT) + 1;
    // Spread each flip bit over its axis's two bits of the sample's index.
    uint flips = 3 * (entry & 1 | (entry & 2) << 1 | (entry & 4) << 2);
    uint index = (coords.x & 3 | (coords.y & 3) << 2 | (coords.z & 3) << 4) ^ flips;
    uint word_index = index * words_per_code >> FIXED_SHIFT;
    uint code = load_word(field.blocks + (entry >> FIELD_FLIP_BITS) * block_words + word_index)
        >> (index - word_index * codes_per_word) * bits & max_code;
    return float(int(2 * code - max_code)) * (1 / float(max_code));
}

// Returns the distance at a node of the mip, which is stored as a signed square root in 16 bits.
float field_node(Field field, ivec3 node) {
    ivec2 nodes = (last_sample(field).xy - 1 >> mip_shift(field)) + 2;
    int index = node.x + nodes.x * (node.y + nodes.y * node.z);
    float root = float(int(load_word(mip_address(field) + (index >> 1))) << HALF_BITS * (~index & 1) >> HALF_BITS)
        * (1.0 / FIELD_MIP_SCALE);
    return root * abs(root);
}

// Values at the eight corners of a cell. Each column is one z, and within it x runs fastest.
#define Corners mat2x4

ivec3 corner_offset(int index) {
    return ivec3(index, index >> 1, index >> 2) & 1;
}

// Shifts a value in at the end, so that eight calls fill the matrix with no dynamic indexing.
void push_corner(inout Corners corners, float value) {
    corners = Corners(corners[0].yzw, corners[1].x, corners[1].yzw, value);
}

// Returns the weighted sum of the corners. `weights` has a column for the cell's low side and one for its high side,
// with a row for each axis.
float interpolate(Corners corners, mat2x3 weights) {
    vec4 layer = corners * vec2(weights[0].z, weights[1].z);
    vec2 row = layer.xy * weights[0].y + layer.zw * weights[1].y;
    return row.x * weights[0].x + row.y * weights[1].x;
}

// Returns the gradient in xyz and the value in w. `slopes` are the derivatives of the weights.
vec4 interpolate_with_gradient(Corners corners, mat2x3 weights, mat2x3 slopes) {
    vec4 sums;
    [[unroll]] for (int axis = 0; axis < 4; axis++) {
        bvec3 is_along = equal(ivec3(0, 1, 2), ivec3(axis));
        sums[axis] = interpolate(corners,
            mat2x3(mix(weights[0], slopes[0], is_along), mix(weights[1], slopes[1], is_along)));
    }
    return sums;
}

// Extends a distance to a point that is `outside` the sample grid by this vector, from the nearest point on the grid.
float extrapolate(float distance, vec3 outside) {
    return outside == vec3(0) ? distance : length(vec4(outside, max(distance, 0)));
}

// Returns the distances at the corners of a cell. Distances outside the band matter only if the surface `is_deformed`,
// so the mip is read only then.
Corners field_corners(Field field, ivec3 cell, bool is_deformed) {
    cell -= field.offset;
    // Most cells lie in one block or two, so each block's entry is loaded only once. `straddled` has a bit for each
    // axis on which this cell lies in two.
    ivec3 low = clamp(cell, ivec3(0), last_sample(field));
    ivec3 high = clamp(cell + 1, ivec3(0), last_sample(field));
    ivec3 differs = min((low ^ high) >> FIELD_BLOCK_SHIFT, 1);
    int straddled = differs.x | differs.y << 1 | differs.z << 2;
    uint entries[8] = {0, 0, 0, 0, 0, 0, 0, 0};
    // Visit each subset of those axes. The loop's test must come first: with it last, SwiftShader overwrites the
    // entries of lanes that have left the loop.
    for (int block = 0; block >= 0; block = block == straddled ? -1 : block - straddled & straddled) {
        uint entry = field_entry(field, mix(low, high, bvec3(corner_offset(block))));
        [[unroll]] for (int index = 0; index < 8; index++) {
            entries[index] = (index & straddled) == block ? entry : entries[index];
        }
    }

    Corners roots = Corners(0), nodes = Corners(0), corners = Corners(0);
    [[unroll]] for (int index = 0; index < 8; index++) {
        push_corner(roots, field_sample(field, entries[index], mix(low, high, bvec3(corner_offset(index)))));
    }

    ivec3 first_node = min(low, last_sample(field) - 1) >> mip_shift(field);
    vec4 largest = max(abs(roots[0]), abs(roots[1]));
    bool needs_mip = DEFORMED && is_deformed && max(max3(largest.xyz), largest.w) > FIELD_SATURATED;
    for (int index = 0; DEFORMED && needs_mip && index < 8; index++) {
        push_corner(nodes, field_node(field, first_node + corner_offset(index)));
    }
    [[unroll]] for (int index = 0; index < 8; index++) {
        ivec3 coords = mix(low, high, bvec3(corner_offset(index)));
        float root = roots[index >> 2][index & 3], distance = root * abs(root) * field.band;
        if (DEFORMED) {
            vec3 fraction = vec3(coords) * nodes_per_cell(field) - vec3(first_node);
            if (abs(root) > FIELD_SATURATED) {
                distance = root * max(root * interpolate(nodes, mat2x3(1 - fraction, fraction)), field.band);
            }
            distance = extrapolate(distance, vec3(cell + corner_offset(index) - coords));
        }
        push_corner(corners, distance);
    }
    return corners;
}

// Returns a lower bound of `side` times the distance at a point, from the mip's nearest node.
float field_bound(Field field, vec3 point, float side) {
    point -= vec3(field.offset);
    vec3 clamped = clamp(point, vec3(0), vec3(last_sample(field)));
    ivec3 node = ivec3(clamped * nodes_per_cell(field) + 0.5);
    float distance = field_node(field, node);
    float slack = FIELD_MIP_ERROR * abs(distance) + length(clamped - vec3(node << mip_shift(field)));
    return DEFORMED ? side * extrapolate(distance - side * slack, point - clamped) : side * distance - slack;
}

// Returns a lower bound from the nearest sample, which is tighter near the surface. In a block that is wholly outside
// the band, `block_exit` gets the distance at which the ray leaves the block, and otherwise 0.
float field_near_bound(Field field, vec3 point, vec3 direction, float side, out float block_exit) {
    point -= vec3(field.offset);
    ivec3 coords = clamp(ivec3(point + 0.5), ivec3(0), last_sample(field));
    uint entry = field_entry(field, coords);
    float root = side * field_sample(field, entry, coords);
    // The samples of a block are the nearest ones for half a cell on either side of them.
    const float BLOCK_LOW = -0.5, BLOCK_HIGH = 3.5;
    vec3 exit_planes = vec3(coords & ~3) + mix(vec3(BLOCK_HIGH), vec3(BLOCK_LOW), lessThan(direction, vec3(0)));
    bool is_constant = entry < FIELD_CONSTANT_ENTRIES && root > 0;
    block_exit = is_constant ? min3(abs(exit_planes - point) / max(abs(direction), FIELD_MIN_DIRECTION)) : 0;
    return root * abs(root) * field.band - (is_constant ? HALF_DIAGONAL : distance(point, vec3(coords)));
}

// Returns the distance at the nearest sample, with no filtering. Outside the band, the mip gives a better value.
float field_unfiltered(Field field, vec3 point) {
    ivec3 coords = clamp(ivec3(point - vec3(field.offset) + 0.5), ivec3(0), last_sample(field));
    float root = field_sample(field, field_entry(field, coords), coords), side = root < 0 ? -1 : 1;
    float distance = extrapolate(root * abs(root) * field.band,
        DEFORMED ? round(point) - vec3(field.offset + coords) : vec3(0));
    return abs(root) < FIELD_SATURATED ? distance : side * max(field_bound(field, point, side), side * distance);
}
