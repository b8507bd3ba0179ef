// Reading a compressed distance field. src/codec/sdf/words.rs has the layout.
#include "ray.glsl"

struct Field {
    // Where its first sample lies among the instance's cells.
    ivec3 offset;
    ivec3 last;
    int mip_shift;
    uint bits;
    uint entry_bits;
    float band;
    uint mip;
    uint page_table;
    uint pages;
    uint blocks;
};

Field load_field(uint base, uint root, ivec3 offset) {
    uint header = base + root, xy = word(header), rest = word(header + 1);
    return Field(offset, ivec3(xy & 0xffff, xy >> 16, rest & 0xffff), int(rest >> 16 & 15), rest >> 20 & 15, rest >> 24,
        uintBitsToFloat(word(header + 2)), header + FIELD_HEADER_WORDS, base + word(header + 3), base + word(header + 4), base + word(header + 5));
}

uint field_entry(Field field, ivec3 place) {
    ivec3 page = place >> 4, block = place >> 2 & 3;
    uint number = word(field.page_table + page.x + ((field.last.x >> 4) + 1) * (page.y + ((field.last.y >> 4) + 1) * page.z));
    return bit_field(field.pages + 2 * field.entry_bits * number, (block.x | block.y << 2 | block.z << 4) * field.entry_bits, field.entry_bits);
}

// The signed square root of the distance over the band, so it is from -1 to 1.
float field_root(Field field, uint entry, ivec3 place) {
    ivec3 within = (place ^ ivec3(entry) << ivec3(31, 30, 29) >> 31) & 3;
    uint index = within.x | within.y << 2 | within.z << 4, top = (1u << field.bits) - 1;
    // Tables by the bits, of the codes in a word and of 256 over that, spare a division.
    uint per_word = 0x44568 >> 4 * (field.bits - 4) & 15, inverse = field.bits > 6 ? 64 : 0x342b20 >> 8 * (field.bits - 4) & 255;
    uint nth = index * inverse >> 8, block_words = (63 * inverse >> 8) + 1;
    uint code = word(field.blocks + (entry >> 3) * block_words + nth) >> (index - nth * per_word) * field.bits & top;
    return float(int(2 * code - top)) * (1 / float(top));
}

float field_node(Field field, ivec3 node) {
    ivec3 size = (field.last - 1 >> field.mip_shift) + 2;
    int index = node.x + size.x * (node.y + size.y * node.z);
    float root = float(bitfieldExtract(int(word(field.mip + (index >> 1))), 16 * (index & 1), 16)) / FIELD_MIP_SCALE;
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
    for (int axis = 0; axis < 4; axis++) {
        bvec3 is_along = equal(ivec3(0, 1, 2), ivec3(axis));
        sums[axis] = weigh(corners, mat2x3(mix(weights[0], slopes[0], is_along), mix(weights[1], slopes[1], is_along)));
    }
    return sums;
}

// Off the lattice, a distance grows from the nearest point on it.
float extended(float distance, vec3 off) {
    return off == vec3(0) ? distance : length(vec4(off, max(distance, 0)));
}

// Unless the surface is moved, nothing past the band matters, and the mip is left out.
Corners field_corners(Field field, ivec3 cell) {
    cell -= field.offset;
    ivec3 first_node = clamp(cell, ivec3(0), field.last - 1) >> field.mip_shift;
    Corners nodes = Corners(0), corners = Corners(0);
    for (int index = 0; RESHAPE && index < 8; index++) push_corner(nodes, field_node(field, first_node + corner_of(index)));
    for (int index = 0; index < 8; index++) {
        ivec3 place = clamp(cell + corner_of(index), ivec3(0), field.last);
        float root = field_root(field, field_entry(field, place), place), distance = root * abs(root) * field.band;
        if (RESHAPE) {
            vec3 share = ldexp(vec3(place), ivec3(-field.mip_shift)) - vec3(first_node);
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
    vec3 within = clamp(point, vec3(0), vec3(field.last));
    ivec3 node = ivec3(ldexp(within, ivec3(-field.mip_shift)) + 0.5);
    float distance = field_node(field, node), slack = 0.01 * abs(distance) + length(within - vec3(node << field.mip_shift));
    return side * extended(distance - side * slack, point - within);
}

// The same from the nearest sample, which is tighter near the surface. A block that is wholly past the band is
// clear up to where the ray leaves it, and `run` says how far that is.
float field_near_bound(Field field, vec3 point, vec3 direction, float side, out float run) {
    point -= vec3(field.offset);
    ivec3 place = clamp(ivec3(point + 0.5), ivec3(0), field.last);
    uint entry = field_entry(field, place);
    float root = side * field_root(field, entry, place);
    vec3 walls = vec3(place & ~3) + mix(vec3(3.5), vec3(-0.5), lessThan(direction, vec3(0)));
    bool is_constant = entry < 16 && root > 0;
    run = is_constant ? min3(abs(walls - point) / max(abs(direction), 1e-9)) : 0;
    return root * abs(root) * field.band - (is_constant ? 0.87 : distance(point, vec3(place)));
}
