// The sRGB transfer function, and brightness.
#ifndef COLOR_GLSL
#define COLOR_GLSL

vec3 srgb_to_linear(vec3 c) {
    return mix(pow((c + 0.055) / 1.055, vec3(2.4)), c / 12.92, lessThanEqual(c, vec3(0.04045)));
}

vec3 linear_to_srgb(vec3 c) {
    return mix(1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, c * 12.92, lessThanEqual(c, vec3(0.0031308)));
}

// No real paint is perfectly black, and one that were would hide its shape.
vec3 paint_color(vec3 srgb) {
    vec3 color = srgb_to_linear(srgb);
    return color + 0.014 * max(1 - 8 * max(color.r, max(color.g, color.b)), 0);
}

float luminance(vec3 c) {
    return dot(c, vec3(0.2126, 0.7152, 0.0722));
}

#endif
