// The sRGB transfer function (IEC 61966-2-1), and luminance.
#ifndef COLOR_GLSL
#define COLOR_GLSL

// The curve is a line of this slope near black, and then a power with this exponent, scale and offset.
const float SRGB_SLOPE = 12.92;
const float SRGB_GAMMA = 2.4;
const float SRGB_SCALE = 1.055;
const float SRGB_OFFSET = 0.055;
// Where the line ends, as an encoded and as a linear value.
const float SRGB_ENCODED_KNEE = 0.04045;
const float SRGB_LINEAR_KNEE = 0.0031308;
// The luminance of each Rec. 709 primary.
const vec3 LUMINANCE_WEIGHTS = vec3(0.2126, 0.7152, 0.0722);
// The albedo that black is raised to, and the albedo from which on colours are left as they are.
const float BLACK_ALBEDO = 0.014;
const float DARK_ALBEDO = 0.125;

vec3 srgb_to_linear(vec3 c) {
    return mix(pow((c + SRGB_OFFSET) / SRGB_SCALE, vec3(SRGB_GAMMA)), c / SRGB_SLOPE,
        lessThanEqual(c, vec3(SRGB_ENCODED_KNEE)));
}

vec3 linear_to_srgb(vec3 c) {
    return mix(SRGB_SCALE * pow(c, vec3(1.0 / SRGB_GAMMA)) - SRGB_OFFSET, c * SRGB_SLOPE,
        lessThanEqual(c, vec3(SRGB_LINEAR_KNEE)));
}

// Converts a stored colour to a linear albedo. Black is raised a little, since a perfectly black surface would show no
// shape.
vec3 linear_albedo(vec3 srgb) {
    vec3 color = srgb_to_linear(srgb);
    return color + BLACK_ALBEDO * max(1 - (1 / DARK_ALBEDO) * max(color.r, max(color.g, color.b)), 0);
}

float luminance(vec3 c) {
    return dot(c, LUMINANCE_WEIGHTS);
}

#endif
