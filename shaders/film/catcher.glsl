// The shadow catcher in `film`: see light/catcher.glsl.
#include "film/sky.glsl"
#include "light/catcher.glsl"

// Samples the shadow at a point of the ground, with a ray to each light and one to the sky. The two pairs of random
// numbers choose a point of each light's disc, and the direction to the sky. `seed` is for a sky's picture.
vec4 sample_caught_shadow(Surface ground, vec2 disc_random, vec2 sky_random, uint seed) {
    vec3 origin = ground.position + ground.ray_offset, blocked = vec3(0);
    for (uint index = 0; index <= light_count(); index++) {
        LightSample light_sample = sample_light(index % light_count(), origin);
        vec3 light = light_sample.irradiance * max(light_sample.direction.y, 0);
        vec3 direction = towards_disc(light_sample, sample_disc(disc_random));
        if (index == light_count()) {
            direction = sample_cosine_hemisphere(ground.normal, sky_random);
            light = (1 - CAUGHT_BOUNCE)
                * (has_sky_picture() ? scattered_sky_light(direction, direction.y, 1) : sky(direction));
            light_sample.t_max = FAR;
        }
        if (light != vec3(0)) blocked += light * (1 - transmittance(Ray(origin, direction), light_sample.t_max, FAR));
    }
    vec3 open = open_ground_light(origin);
    // `zenith` has a picture's key light too, which is no light of its own in `film`.
    if (has_sky_picture()) open += frame.world.zenith - unoccluded_ambient(ground.normal);
    if (samples_sky()) blocked += blocked_sky_light(ground, seed);
    return caught_shadow(blocked, open);
}
