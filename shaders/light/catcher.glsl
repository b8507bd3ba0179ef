// The shadow catcher: in a transparent picture, a ground that is black, and only as opaque as the shadow on it is deep.
// That depth is the fraction of the light of the sun, the lamps and the sky that instances keep from the ground.
#ifndef CATCHER_GLSL
#define CATCHER_GLSL

#include "light/direct.glsl"

// An instance that hides a part of the sky is assumed to send back this fraction of that part's light.
const float CAUGHT_BOUNCE = 0.3;

// The catcher is shaded as this material, so that its radiance measures the light that it gets.
const Material CATCHER_MATERIAL = Material(vec3(1), 0, 0, 1, 0, 1, false);

bool catches_shadows() {
    return SHADOW_CATCHER && frame.world.catches_shadows != 0;
}

// Returns the light that a point of the ground would get from the sun, the lamps and the sky, were nothing in the way.
vec3 open_ground_light(vec3 position) {
    vec3 light = unoccluded_ambient(vec3(0, 1, 0));
    for (uint index = 0; index < light_count(); index++) {
        LightSample light_sample = sample_light(index, position);
        if (!is_box_light(index)) light += light_sample.irradiance * max(light_sample.direction.y, 0);
    }
    return light;
}

// Returns the catcher's premultiplied colour, where instances keep the light `blocked` from it, of the light `open`.
vec4 caught_shadow(vec3 blocked, vec3 open) {
    return vec4(0, 0, 0, luminance(blocked) / max(luminance(open), MIN_RADIANCE));
}

#endif
