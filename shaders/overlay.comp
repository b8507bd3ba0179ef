#version 450
// Composites one title or image over the picture. src/render/graphics.rs has the layouts.
#define PARAMETERS Draw draw;

struct Draw {
    // The sRGB colour, with the opacity in alpha.
    vec4 color;
    // The transform from the graphic's own units to pixels: the two columns of a matrix, and a translation.
    vec4 to_pixels;
    vec2 translation;
    // The size of a bitmap, or 0 for an outline.
    ivec2 bitmap_size;
    // The range of the graphic's words in `graphics`.
    uint start;
    uint end;
};

#include "interface.glsl"

readonly BUFFER Graphics { uint words[]; } graphics;
OUTPUT(rgba8) image2D picture;

// An outline is a list of groups. Each starts with its bounds' min corner, and these are the offsets of the rest: the
// max corner, the number of points, where the next group outside it starts, and the points.
const uint GROUP_MAX = 2;
const uint GROUP_POINT_COUNT = 4;
const uint GROUP_SKIP = 5;
const uint GROUP_POINTS = 6;
// In pixels. A vertical edge is given this width, which avoids 0 / 0.
const float MIN_EDGE_WIDTH = 1e-3;

vec2 point_at(uint address) {
    return uintBitsToFloat(uvec2(graphics.words[address], graphics.words[address + 1]));
}

// Returns the signed area of the pixel, which is the unit square, that lies to the right of an edge.
float edge_area(vec2 from, vec2 to) {
    vec2 heights = clamp(vec2(from.y, to.y), 0, 1);
    if (heights.x == heights.y) return 0;
    vec2 edge_x = mix(vec2(from.x), vec2(to.x), (heights - from.y) / (to.y - from.y));
    float left = min(edge_x.x, edge_x.y), right = max(max(edge_x.x, edge_x.y), left + MIN_EDGE_WIDTH);
    vec2 inside = clamp(vec2(left, right), 0, 1);
    float covered = min(right, 0) - min(left, 0) + (inside.y - inside.x) * (1 - (inside.x + inside.y) / 2);
    return (heights.y - heights.x) * (right <= 0 ? 1 : left >= 1 ? 0 : covered / (right - left));
}

// Returns the outline's exact coverage of a pixel, at any size and angle. A closed contour adds nothing outside its
// bounds, so it is skipped there.
float coverage(vec2 pixel) {
    mat2 transform = mat2(pass.draw.to_pixels), from_pixels = inverse(transform);
    vec2 centre = from_pixels * (pixel + 0.5 - pass.draw.translation);
    vec2 radius = (abs(from_pixels[0]) + abs(from_pixels[1])) / 2;
    float area = 0;
    for (uint group = pass.draw.start; group < pass.draw.end;) {
        bool is_near = all(lessThan(point_at(group), centre + radius))
            && all(greaterThan(point_at(group + GROUP_MAX), centre - radius));
        uint points_end = group + GROUP_POINTS + 2 * graphics.words[group + GROUP_POINT_COUNT];
        for (uint address = group + GROUP_POINTS; is_near && address + 2 < points_end; address += 2) {
            area += edge_area(transform * (point_at(address) - centre) + 0.5,
                transform * (point_at(address + 2) - centre) + 0.5);
        }
        group = is_near ? points_end : pass.draw.start + graphics.words[group + GROUP_SKIP];
    }
    return min(abs(area), 1);
}

// Filters 4 x 4 texels of the mip level that the host has chosen, with a tent whose radius is a pixel or a texel,
// whichever is larger. The result is premultiplied.
vec4 sample_bitmap(vec2 pixel) {
    mat2 from_pixels = inverse(mat2(pass.draw.to_pixels));
    vec2 centre = from_pixels * (pixel + 0.5 - pass.draw.translation);
    vec2 radius = max(vec2(length(from_pixels[0]), length(from_pixels[1])), 1);
    ivec2 first = ivec2(floor(centre - 1.5));
    vec4 sum = vec4(0);
    float total = 0;
    for (int index = 0; index < 16; index++) {
        ivec2 texel = first + ivec2(index & 3, index >> 2);
        vec2 weights = max(radius - abs(vec2(texel) + 0.5 - centre), 0);
        ivec2 clamped = clamp(texel, ivec2(0), pass.draw.bitmap_size - 1);
        sum += weights.x * weights.y
            * unpackUnorm4x8(graphics.words[pass.draw.start + clamped.y * pass.draw.bitmap_size.x + clamped.x]);
        total += weights.x * weights.y;
    }
    vec2 inside = clamp(min(centre, vec2(pass.draw.bitmap_size) - centre) / length(from_pixels[0]) + 0.5, 0, 1);
    return sum / total * inside.x * inside.y;
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec4 source = (pass.draw.bitmap_size.x == 0 ? vec4(coverage(vec2(pixel))) : sample_bitmap(vec2(pixel)))
        * vec4(pass.draw.color.rgb, 1) * pass.draw.color.a;
    if (source.a == 0) return;
    vec4 destination = imageLoad(picture, pixel);
    vec4 sum = source + vec4(destination.rgb, 1) * destination.a * (1 - source.a);
    imageStore(picture, pixel, vec4(sum.rgb / sum.a, sum.a));
}
