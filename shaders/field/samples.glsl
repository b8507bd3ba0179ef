// Reading a compressed distance field. src/codec/sdf/words.rs has the layout.
#include "ray.glsl"

// The words of its header. What follows from them is worked out at each use, which spares a march many registers.
struct Field {
    uint header;
    // Where its first sample lies among the instance's cells.
    ivec3 offset;
    uvec2 shape;
    float band;
    uint page_table;
    uint pages;
    uint blocks;
};

Field load_field(uint base, uint root, ivec3 offset) {
    uint header = base + root;
    return Field(header, offset, uvec2(word(header), word(header + 1)), uintBitsToFloat(word(header + 2)),
        base + word(header + 3), base + word(header + 4), base + word(header + 5));
}

ivec3 last_sample(Field field) {
    return ivec3(field.shape.x & 0xffff, field.shape.x >> 16, field.shape.y & 0xffff);
}

int mip_shift(Field field) {
    return int(field.shape.y >> 16 & 15);
}

float nodes_per_cell(Field field) {
    return intBitsToFloat(127 - mip_shift(field) << 23);
}

uint mip_address(Field field) {
    return field.header + FIELD_HEADER_WORDS;
}

uint field_entry(Field field, ivec3 place) {
    ivec3 page = place >> 4, block = place >> 2 & 3;
    ivec2 pages = (last_sample(field).xy >> 4) + 1;
    uint number = word(field.page_table + page.x + pages.x * (page.y + pages.y * page.z)), entry_bits = field.shape.y >> 24;
    return bit_field(field.pages + 2 * entry_bits * number, (block.x | block.y << 2 | block.z << 4) * entry_bits, entry_bits);
}

// The signed square root of the distance over the band, so it is from -1 to 1.
float field_root(Field field, uint entry, ivec3 place) {
    uint bits = field.shape.y >> 20 & 15, top = (1u << bits) - 1, codes_per_word = uint(32.5 / float(bits));
    // 256 over that, rounded up, which spares a division of integers.
    uint words_per_code = uint(255.9 / float(codes_per_word)) + 1, block_words = (63 * words_per_code >> 8) + 1;
    // Each flip bit, spread over its axis's two bits of the index.
    uint flips = 3 * (entry & 1 | (entry & 2) << 1 | (entry & 4) << 2);
    uint index = (place.x & 3 | (place.y & 3) << 2 | (place.z & 3) << 4) ^ flips, nth = index * words_per_code >> 8;
    uint code = word(field.blocks + (entry >> 3) * block_words + nth) >> (index - nth * codes_per_word) * bits & top;
    return float(int(2 * code - top)) * (1 / float(top));
}

float field_node(Field field, ivec3 node) {
    ivec2 nodes = (last_sample(field).xy - 1 >> mip_shift(field)) + 2;
    int index = node.x + nodes.x * (node.y + nodes.y * node.z);
    float root = float(int(word(mip_address(field) + (index >> 1))) << 16 * (~index & 1) >> 16) * (1.0 / FIELD_MIP_SCALE);
    return root * abs(root);
}

// Values at the corners of a cell: x runs fastest, and each column is one z.
#define Corners mat2x4

ivec3 corner_of(int index) {
    return ivec3(index, index >> 1, index >> 2) & 1;
}

void push_corner(inout Corners corners, float value) {
    corners = Corners(corners[0].yzw, corners[1].x, corners[1].yzw, value);
}

// Each column of the weights is for one side of the cell, and each row for one axis.
float weigh(Corners corners, mat2x3 weights) {
    vec4 layer = corners * vec2(weights[0].z, weights[1].z);
    vec2 row = layer.xy * weights[0].y + layer.zw * weights[1].y;
    return row.x * weights[0].x + row.y * weights[1].x;
}

// The gradient and the value. `slopes` are the weights' derivatives.
vec4 weigh_with_slope(Corners corners, mat2x3 weights, mat2x3 slopes) {
    vec4 sums;
    [[unroll]] for (int axis = 0; axis < 4; axis++) {
        bvec3 is_along = equal(ivec3(0, 1, 2), ivec3(axis));
        sums[axis] = weigh(corners, mat2x3(mix(weights[0], slopes[0], is_along), mix(weights[1], slopes[1], is_along)));
    }
    return sums;
}

// Off the lattice, a distance grows from the nearest point on it.
float extended(float distance, vec3 off) {
    return off == vec3(0) ? distance : length(vec4(off, max(distance, 0)));
}

// Unless the surface `is_moved`, nothing past the band matters, and the mip is left out.
Corners field_corners(Field field, ivec3 cell, bool is_moved) {
    cell -= field.offset;
    // Most cells lie in one block or two. `across` has a bit for each axis on which this one lies in two.
    ivec3 low = clamp(cell, ivec3(0), last_sample(field)), high = clamp(cell + 1, ivec3(0), last_sample(field)), differs = min((low ^ high) >> 2, 1);
    int across = differs.x | differs.y << 1 | differs.z << 2;
    uint entries[8] = {0, 0, 0, 0, 0, 0, 0, 0};
    // The test comes first: with it last, SwiftShader overwrites the entries of lanes that have left the loop.
    for (int block = 0; block >= 0; block = block == across ? -1 : block - across & across) {
        uint entry = field_entry(field, mix(low, high, bvec3(corner_of(block))));
        [[unroll]] for (int index = 0; index < 8; index++) entries[index] = (index & across) == block ? entry : entries[index];
    }

    Corners roots = Corners(0), nodes = Corners(0), corners = Corners(0);
    [[unroll]] for (int index = 0; index < 8; index++) push_corner(roots, field_root(field, entries[index], mix(low, high, bvec3(corner_of(index)))));

    ivec3 first_node = min(low, last_sample(field) - 1) >> mip_shift(field);
    vec4 largest = max(abs(roots[0]), abs(roots[1]));
    bool needs_mip = RESHAPE && is_moved && max(max3(largest.xyz), largest.w) > 0.999;
    for (int index = 0; RESHAPE && needs_mip && index < 8; index++) push_corner(nodes, field_node(field, first_node + corner_of(index)));
    [[unroll]] for (int index = 0; index < 8; index++) {
        ivec3 place = mix(low, high, bvec3(corner_of(index)));
        float root = roots[index >> 2][index & 3], distance = root * abs(root) * field.band;
        if (RESHAPE) {
            vec3 share = vec3(place) * nodes_per_cell(field) - vec3(first_node);
            if (abs(root) > 0.999) distance = root * max(root * weigh(nodes, mat2x3(1 - share, share)), field.band);
            distance = extended(distance, vec3(cell + corner_of(index) - place));
        }
        push_corner(corners, distance);
    }
    return corners;
}

// No more than `side` times the distance at a point, from the mip's nearest node.
float field_bound(Field field, vec3 point, float side) {
    point -= vec3(field.offset);
    vec3 within = clamp(point, vec3(0), vec3(last_sample(field)));
    ivec3 node = ivec3(within * nodes_per_cell(field) + 0.5);
    float distance = field_node(field, node), slack = 0.01 * abs(distance) + length(within - vec3(node << mip_shift(field)));
    return RESHAPE ? side * extended(distance - side * slack, point - within) : side * distance - slack;
}

// The same from the nearest sample, which is tighter near the surface. A block that is wholly past the band is
// clear up to where the ray leaves it, and `run` says how far that is.
float field_near_bound(Field field, vec3 point, vec3 direction, float side, out float run) {
    point -= vec3(field.offset);
    ivec3 place = clamp(ivec3(point + 0.5), ivec3(0), last_sample(field));
    uint entry = field_entry(field, place);
    float root = side * field_root(field, entry, place);
    vec3 walls = vec3(place & ~3) + mix(vec3(3.5), vec3(-0.5), lessThan(direction, vec3(0)));
    bool is_constant = entry < 16 && root > 0;
    run = is_constant ? min3(abs(walls - point) / max(abs(direction), 1e-9)) : 0;
    return root * abs(root) * field.band - (is_constant ? 0.87 : distance(point, vec3(place)));
}

// The distance at the nearest sample, with no filtering. Past the band, the mip knows better.
float field_unfiltered(Field field, vec3 point) {
    ivec3 place = clamp(ivec3(point - vec3(field.offset) + 0.5), ivec3(0), last_sample(field));
    float root = field_root(field, field_entry(field, place), place), side = root < 0 ? -1 : 1;
    float distance = extended(root * abs(root) * field.band, RESHAPE ? round(point) - vec3(field.offset + place) : vec3(0));
    return abs(root) < 0.999 ? distance : side * max(field_bound(field, point, side), side * distance);
}
