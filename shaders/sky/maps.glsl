// Reads the maps that a sky shader has been drawn into: see src/render/sky_maps.rs.
#ifndef SKY_MAPS_GLSL
#define SKY_MAPS_GLSL

#include "ray.glsl"

layout(binding = BIND_SKY_LIGHT) uniform sampler2D sky_light_map;
layout(binding = BIND_SKY_PANORAMA) uniform sampler2D sky_panorama;
layout(binding = BIND_SKY_VIEW) uniform sampler2D sky_view;

// Returns the shader's colour for a direction in the world, which lies at `point` of the panoramas. The view is much
// sharper than those, so it serves wherever it can.
vec3 drawn_sky(vec3 direction, vec2 point) {
    // Anti-aliasing samples lie up to this many pixels outside the picture.
    const float MARGIN = 1;
    Lens lens = frame.lens;
    vec2 size = vec2(lens.width, lens.height);
    float ahead = dot(direction, lens.corner + (size.x * lens.right + size.y * lens.down) / 2);
    vec2 from_centre = vec2(dot(direction, lens.right), -dot(direction, lens.down))
        / (max(ahead, MIN_DIRECTION) * dot(lens.right, lens.right));
    if (ahead > 0 && all(lessThan(abs(from_centre), size / 2 + MARGIN))) {
        vec2 texel = clamp(size / 2 + from_centre, vec2(0.5), size - 0.5);
        return textureLod(sky_view, texel / vec2(textureSize(sky_view, 0)), 0).rgb;
    }
    // The large panorama is only drawn where something can reflect it.
    return GLOSSY || GLASS ? textureLod(sky_panorama, point, 0).rgb : textureLod(sky_light_map, point, 0).rgb;
}

#endif
