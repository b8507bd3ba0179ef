#version 450
// Post-processing, from radiance to the picture's bytes: upscaling, bloom, colour grading, tone mapping, film grain and
// dither. This is the only place where sRGB is encoded.
#include "color.glsl"
#include "light/random.glsl"

INPUT(rgba16f) image2D radiance;
// The bloom has half the size of `radiance`.
INPUT(rgba16f) image2D bloom;
OUTPUT(rgba8) writeonly image2D picture;

// The contrast setting pivots around this value.
const float MIDDLE_GREY = 0.18;
// The tone curve is nearly straight up to this value, and then bends towards 1.
const float SHOULDER = 0.6;
// The tone curve's toe scales a colour c by `(c + TOE_NUMERATOR) / (c + TOE_DENOMINATOR) * TOE_GAIN`.
const float TOE_NUMERATOR = 0.014, TOE_DENOMINATOR = 0.024, TOE_GAIN = 1.02;
// A colour is halfway to white when the shoulder has taken this much off it.
const float HALF_WHITE_EXCESS = 5;
// The vignette grows over this range of the squared distance from the centre, which is 2 in the corners.
const float VIGNETTE_START = 0.1, VIGNETTE_END = 2;
// Film grain has at most this many rows, so that it looks the same at any higher resolution. The bias keeps a pixel on
// a grain's border from rounding down.
const float GRAIN_ROWS = 720, GRAIN_BIAS = 1e-3;
// These avoid dividing by zero, and `pow` of zero.
const float MIN_PEAK = 1e-6, MIN_ALPHA = 1e-4, MIN_POW_BASE = 1e-9;
// The dither is measured in steps of the picture's bytes.
const float BYTE_MAX = 255;

// Samples the bloom or the radiance bilinearly if `taps` is 4. With 1 tap it reads the texel under the point, and with
// 0 it returns black.
vec4 sample_bilinear(bool is_bloom, vec2 point, int taps) {
    ivec2 last = (traced_size() - 1) / (is_bloom ? 2 : 1), first = ivec2(floor(point - (taps == 1 ? 0 : 0.5)));
    vec4 sum = vec4(0);
    for (int tap = 0; tap < taps; tap++) {
        ivec2 texel = first + ivec2(tap & 1, tap >> 1), clamped = clamp(texel, ivec2(0), last);
        vec2 weights = 1 - abs(vec2(texel) + 0.5 - point);
        sum += weights.x * weights.y * (is_bloom ? imageLoad(bloom, clamped) : imageLoad(radiance, clamped));
        break_early(tap == taps - 1);
    }
    return sum;
}

// The tone curve. Its toe deepens shadows, its straight middle keeps artists' colours, and its shoulder fades to white.
vec3 filmic(vec3 color) {
    color *= (color + TOE_NUMERATOR) / (color + TOE_DENOMINATOR) * TOE_GAIN;
    float peak = max3(color), over = max(peak - SHOULDER, 0);
    float compressed = peak - over + (1 - SHOULDER) * over / (over + 1 - SHOULDER), excess = peak - compressed;
    return mix(color * compressed / max(peak, MIN_PEAK), vec3(compressed), excess / (excess + HALF_WHITE_EXCESS));
}

// Returns noise from -1 to 1 with a triangular distribution.
float triangular_noise(ivec2 point, uint seed) {
    vec2 pair = unpackUnorm2x16(hash(point, seed));
    return pair.x - pair.y;
}

// Returns the graded sRGB colour. `point` is the pixel's position in the traced image, which may be smaller.
vec3 apply_grade(vec3 light, ivec2 pixel, vec2 point) {
    Grade grade = frame.grade;
    vec3 color = light * grade.gain + grade.flash;
    color += grade.bloom * sample_bilinear(true, point / 2, grade.bloom > 0 ? 4 : 0).rgb;
    vec2 from_centre = 2 * point / vec2(traced_size()) - 1;
    color *= 1 - grade.vignette * smoothstep(VIGNETTE_START, VIGNETTE_END, dot(from_centre, from_centre));
    color = max(mix(vec3(luminance(color)), color, grade.saturation), 0);
    if (grade.contrast != 1) color = MIDDLE_GREY * pow(color / MIDDLE_GREY + MIN_POW_BASE, vec3(grade.contrast));
    color = linear_to_srgb(mix(min(color, 1), filmic(color), grade.filmic));
    color = mix(grade.lift, vec3(1), color);
    if (grade.grain > 0) {
        color += 0.5 * grade.grain * sqrt(color * max(1 - color, 0))
            * triangular_noise(ivec2((vec2(pixel) + GRAIN_BIAS) * min(GRAIN_ROWS / pass.end.y, 1)), frame.seed);
    }
    return mix(color, grade.fade_color, grade.fade);
}

void main() {
    ivec2 pixel = invocation_point(), traced = traced_size();
    if (!in_pass(pixel)) return;
    bool is_scaled = traced != pass.end;
    vec2 point = (vec2(pixel) + 0.5) * (is_scaled ? vec2(traced) / vec2(pass.end) : vec2(1));
    vec4 light = sample_bilinear(false, point, is_scaled ? 4 : 1);
    float alpha = TRANSPARENT ? light.a : 1;
    vec3 color = apply_grade(light.rgb / max(alpha, MIN_ALPHA), pixel, point);
    // Black, white and a finished fade are not dithered, so they stay exact.
    vec3 dither_amount = clamp(BYTE_MAX * min(color, 1 - color), 0, 1) * float(frame.grade.fade < 1);
    color += frame.grade.dither * dither_amount * triangular_noise(pixel, 0) / BYTE_MAX;
    imageStore(picture, pixel, alpha > 0 ? vec4(color, alpha) : vec4(0));
}
