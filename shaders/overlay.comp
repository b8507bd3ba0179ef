#version 450
// Draws one title or image over the picture. src/render/graphics.rs has the layouts.
#define PARAMETERS Draw draw;

struct Draw {
    // sRGB, with the opacity.
    vec4 color;
    // The columns of the transform from the graphic's own units to pixels, and its shift.
    vec4 to_pixels;
    vec2 shift;
    // A bitmap's size, and 0 for an outline.
    ivec2 bitmap_size;
    uint start;
    uint end;
};

#include "interface.glsl"

readonly BUFFER Graphics { uint words[]; } graphics;
OUTPUT(rgba8) image2D picture;

vec2 point_at(uint address) {
    return uintBitsToFloat(uvec2(graphics.words[address], graphics.words[address + 1]));
}

// The signed area of the pixel that lies to the right of an edge. The pixel is the unit square.
float area_beside(vec2 from, vec2 to) {
    vec2 heights = clamp(vec2(from.y, to.y), 0, 1);
    if (heights.x == heights.y) return 0;
    vec2 across = mix(vec2(from.x), vec2(to.x), (heights - from.y) / (to.y - from.y));
    float left = min(across.x, across.y), right = max(max(across.x, across.y), left + 1e-3);
    vec2 inside = clamp(vec2(left, right), 0, 1);
    float covered = min(right, 0) - min(left, 0) + (inside.y - inside.x) * (1 - (inside.x + inside.y) / 2);
    return (heights.y - heights.x) * (right <= 0 ? 1 : left >= 1 ? 0 : covered / (right - left));
}

// Exact coverage at any size and angle. A closed contour adds nothing outside its box, so it is skipped.
float coverage(vec2 pixel) {
    mat2 transform = mat2(pass.draw.to_pixels), back = inverse(transform);
    vec2 centre = back * (pixel + 0.5 - pass.draw.shift), reach = (abs(back[0]) + abs(back[1])) / 2;
    float area = 0;
    for (uint group = pass.draw.start; group < pass.draw.end;) {
        bool is_near = all(lessThan(point_at(group), centre + reach)) && all(greaterThan(point_at(group + 2), centre - reach));
        uint points_end = group + 6 + 2 * graphics.words[group + 4];
        for (uint address = group + 6; is_near && address + 2 < points_end; address += 2) {
            area += area_beside(transform * (point_at(address) - centre) + 0.5, transform * (point_at(address + 2) - centre) + 0.5);
        }
        group = is_near ? points_end : pass.draw.start + graphics.words[group + 5];
    }
    return min(abs(area), 1);
}

// A tent as wide as a pixel or a texel, whichever is more, on the level that the host has chosen.
vec4 filtered(vec2 pixel) {
    mat2 back = inverse(mat2(pass.draw.to_pixels));
    vec2 centre = back * (pixel + 0.5 - pass.draw.shift), reach = max(vec2(length(back[0]), length(back[1])), 1);
    ivec2 first = ivec2(floor(centre - 1.5));
    vec4 sum = vec4(0);
    float total = 0;
    for (int index = 0; index < 16; index++) {
        ivec2 texel = first + ivec2(index & 3, index >> 2);
        vec2 weights = max(reach - abs(vec2(texel) + 0.5 - centre), 0);
        ivec2 held = clamp(texel, ivec2(0), pass.draw.bitmap_size - 1);
        sum += weights.x * weights.y * unpackUnorm4x8(graphics.words[pass.draw.start + held.y * pass.draw.bitmap_size.x + held.x]);
        total += weights.x * weights.y;
    }
    vec2 inside = clamp(min(centre, vec2(pass.draw.bitmap_size) - centre) / length(back[0]) + 0.5, 0, 1);
    return sum / total * inside.x * inside.y;
}

void main() {
    ivec2 pixel = this_point();
    if (!in_pass(pixel)) return;
    vec4 over = (pass.draw.bitmap_size.x == 0 ? vec4(coverage(vec2(pixel))) : filtered(vec2(pixel))) * vec4(pass.draw.color.rgb, 1) * pass.draw.color.a;
    if (over.a == 0) return;
    vec4 under = imageLoad(picture, pixel);
    vec4 sum = over + vec4(under.rgb, 1) * under.a * (1 - over.a);
    imageStore(picture, pixel, vec4(sum.rgb / sum.a, sum.a));
}
