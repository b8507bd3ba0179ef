#version 450
// From light to the picture's bytes. This is the one place where sRGB is encoded.
#include "color.glsl"
#include "light/random.glsl"

INPUT(rgba16f) image2D radiance;
// At half the size of that.
INPUT(rgba16f) image2D bloom;
OUTPUT(rgba8) writeonly image2D picture;

const float MIDDLE_GREY = 0.18;
const float SHOULDER = 0.6;

// Between the texels of the bloom or of what was traced. With 1 tap it takes the texel under the point.
vec4 interpolated(bool is_bloom, vec2 point, int taps) {
    ivec2 last = (picture_size() - 1) / (is_bloom ? 2 : 1), first = ivec2(floor(point - (taps == 1 ? 0 : 0.5)));
    vec4 sum = vec4(0);
    for (int tap = 0; tap < taps; tap++) {
        ivec2 texel = first + ivec2(tap & 1, tap >> 1), held = clamp(texel, ivec2(0), last);
        vec2 weights = 1 - abs(vec2(texel) + 0.5 - point);
        sum += weights.x * weights.y * (is_bloom ? imageLoad(bloom, held) : imageLoad(radiance, held));
        break_early(tap == taps - 1);
    }
    return sum;
}

// A toe that deepens shadows, a straight middle that keeps artists' colours, and a shoulder that fades to white.
vec3 filmic(vec3 color) {
    color *= (color + 0.014) / (color + 0.024) * 1.02;
    float peak = max3(color), over = max(peak - SHOULDER, 0);
    float kept = peak - over + (1 - SHOULDER) * over / (over + 1 - SHOULDER), lost = peak - kept;
    return mix(color * kept / max(peak, 1e-6), vec3(kept), lost / (lost + 5));
}

// From -1 to 1, most often near 0.
float triangular_noise(ivec2 point, uint seed) {
    vec2 pair = unpackUnorm2x16(hash(point, seed));
    return pair.x - pair.y;
}

// `point` is where the pixel lies in what was traced.
vec3 develop(vec3 light, ivec2 pixel, vec2 point) {
    Grade grade = frame.grade;
    vec3 color = light * grade.gain + grade.flash;
    color += grade.bloom * interpolated(true, point / 2, grade.bloom > 0 ? 4 : 0).rgb;
    vec2 from_centre = 2 * point / vec2(picture_size()) - 1;
    color *= 1 - grade.vignette * smoothstep(0.1, 2.0, dot(from_centre, from_centre));
    color = max(mix(vec3(luminance(color)), color, grade.saturation), 0);
    if (grade.contrast != 1) color = MIDDLE_GREY * pow(color / MIDDLE_GREY + 1e-9, vec3(grade.contrast));
    color = linear_to_srgb(mix(min(color, 1), filmic(color), grade.filmic));
    color = mix(grade.lift, vec3(1), color);
    // Grains are a 720th of the height at any resolution.
    if (grade.grain > 0) color += 0.5 * grade.grain * sqrt(color * max(1 - color, 0)) * triangular_noise(ivec2((vec2(pixel) + 1e-3) * min(720.0 / pass.end.y, 1)), frame.seed);
    return mix(color, grade.fade_color, grade.fade);
}

void main() {
    ivec2 pixel = this_point(), traced = picture_size();
    if (!in_pass(pixel)) return;
    bool is_scaled = traced != pass.end;
    vec2 point = (vec2(pixel) + 0.5) * (is_scaled ? vec2(traced) / vec2(pass.end) : vec2(1));
    vec4 light = interpolated(false, point, is_scaled ? 4 : 1);
    float alpha = TRANSPARENT ? light.a : 1;
    vec3 color = develop(light.rgb / max(alpha, 1e-4), pixel, point);
    // Black, white and a finished fade stay pure.
    vec3 room = clamp(255 * min(color, 1 - color), 0, 1) * float(frame.grade.fade < 1);
    color += frame.grade.dither * room * triangular_noise(pixel, 0) / 255;
    imageStore(picture, pixel, alpha > 0 ? vec4(color, alpha) : vec4(0));
}
