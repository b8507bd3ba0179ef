// Multiple importance sampling of the sky's picture: see src/sky/distribution.rs. Densities are for each steradian,
// times pi, as `ggx_specular`'s is.
#ifndef FILM_SKY_GLSL
#define FILM_SKY_GLSL

#include "film/scatter.glsl"
#include "light/emitters.glsl"

const ivec2 SKY_LIGHTING_SIZE = ivec2(SKY_LIGHTING_WIDTH, SKY_LIGHTING_HEIGHT);
// A lobe with more than this density is only a few texels of the lighting map wide, so it reflects the picture itself.
// Wider lobes reflect the lighting map, which matches the density of the samples and so has less noise.
const float SHARP_LOBE_DENSITY = 5000;
// The directions that are drawn at the first surface that spreads a path, where noise shows most.
const uint DIRECT_SKY_CANDIDATES = 4;
// These keep a density finite at the poles, and a fraction finite in an interval that has no width.
const float MIN_POLAR_SINE = 1e-4, MIN_INTERVAL = 1e-20;

// The sky in one direction: its radiance, and the density with which `sample_sky` picks that direction.
struct SkyLight {
    vec3 radiance;
    float density;
};

// Whether the sky has any bright parts to sample.
bool samples_sky() {
    return has_sky_picture() && sky_float(SKY_DENSITY_SCALE) > 0;
}

// Draws one of `count` texels, a power of two, by a binary search of their cumulative probabilities. Returns its index,
// and an offset from its centre that is distributed as the tent of bilinear filtering.
vec2 sample_cdf(uint address, uint count, float random) {
    uint index = 0;
    float low = 0, high = 1;
    for (uint stride = count / 2; stride > 0; stride /= 2) {
        float middle = sky_float(address + index + stride - 1);
        if (random < middle) high = middle;
        else low = middle, index += stride;
        break_early(stride == 1);
    }
    float centred = 2 * (random - low) / max(high - low, MIN_INTERVAL) - 1;
    return vec2(index, sign(centred) * (1 - sqrt(max(1 - abs(centred), 0))));
}

// Maps the unit square to a direction towards the sky's bright parts.
vec3 sample_sky(vec2 random) {
    vec2 row = sample_cdf(SKY_ROW_CDF, SKY_LIGHTING_HEIGHT, random.y);
    vec2 column = sample_cdf(SKY_COLUMN_CDFS + uint(row.x) * SKY_LIGHTING_WIDTH, SKY_LIGHTING_WIDTH, random.x);
    vec2 point = (vec2(column.x + column.y, row.x + row.y) + 0.5) / vec2(SKY_LIGHTING_SIZE);
    // The sine's absolute value mirrors a point that lies past a pole.
    float azimuth = 2 * PI * (point.x - 0.5), sine = abs(sin(PI * point.y));
    return rotate_about_y(normalize(vec3(sine * sin(azimuth), cos(PI * point.y), -sine * cos(azimuth))),
        frame.world.sky_rotation);
}

// `lobe_density` is the density with which the surface's own rays take this direction.
SkyLight evaluate_sky(vec3 direction, float lobe_density) {
    SkyTexels texels = sky_texels(SKY_LIGHTING, SKY_LIGHTING_SIZE, sky_point(direction) * SKY_LIGHTING_SIZE - 0.5);
    mat4x3 colors = texels.colors;
    vec4 brightness = vec4(max3(colors[0]), max3(colors[1]), max3(colors[2]), max3(colors[3]));
    vec2 row_sines = sin(PI * (vec2(texels.rows) + 0.5) / SKY_LIGHTING_HEIGHT);
    float weight = dot(max(brightness - sky_float(SKY_THRESHOLD), 0) * row_sines.xxyy, texels.weights);
    vec3 color = lobe_density > SHARP_LOBE_DENSITY ? sky_picture(direction) : interpolate(texels);
    return SkyLight(frame.world.sky_intensity * color,
        weight * sky_float(SKY_DENSITY_SCALE) / max(length(direction.xz), MIN_POLAR_SINE));
}

// The number of directions that are drawn at a surface, after this many diffuse and glossy reflections.
uint sky_candidates(uint spreads) {
    return spreads == 0 ? DIRECT_SKY_CANDIDATES : 1;
}

// Chooses a direction to the sky, and returns the light that a surface reflects from there if nothing is in the way.
// Many directions lie behind the surface or under the ground, so several are drawn, and one of them is chosen in
// proportion to its light. That is resampled importance sampling.
vec3 choose_sky_light(Surface surface, Lobes lobes, vec3 to_eye, uint candidates, uint seed, out vec3 chosen) {
    vec3 chosen_light = chosen = vec3(0);
    float total = 0, choice = sobol(frame.sample_index, hash(seed)).x;
    for (uint candidate = 0; candidate < candidates; candidate++) {
        vec3 direction = sample_sky(sobol(frame.sample_index * candidates + candidate, seed));
        Response response = evaluate_bsdf(surface, lobes, to_eye, direction);
        SkyLight sky = evaluate_sky(direction, response.density);
        float density = candidates * sky.density;
        if (response.density > 0 && density > 0 && !(has_ground() && direction.y < -MIN_DESCENT)) {
            vec3 light = sky.radiance * response.reflectance * (power_heuristic(density, response.density) / density);
            if (picks_second(child_probabilities(total, max3(light)), choice)) chosen = direction, chosen_light = light;
            total += max3(light);
        }
        break_early(candidate == candidates - 1);
    }
    return chosen_light == vec3(0) ? vec3(0) : chosen_light * (total / max3(chosen_light));
}

// Returns that light with its shadow. Like the sun's, it is not dimmed by fog.
vec3 sampled_sky_light(Surface surface, Lobes lobes, vec3 to_eye, uint candidates, uint seed) {
    vec3 direction, light = choose_sky_light(surface, lobes, to_eye, candidates, seed, direction);
    if (light == vec3(0)) return light;
    return light * transmittance(Ray(surface.position + surface.ray_offset, direction), FAR, FAR);
}

// Returns the sampled light that instances keep from a shadow catcher.
vec3 blocked_sky_light(Surface ground, uint seed) {
    Lobes white = Lobes(vec3(0), vec3(1), vec3(0));
    vec3 direction, light = choose_sky_light(ground, white, ground.normal, sky_candidates(0), seed, direction);
    if (light == vec3(0)) return light;
    return light * (1 - transmittance(Ray(ground.position + ground.ray_offset, direction), FAR, FAR));
}

// Returns the picture's radiance for a path that has been reflected, the last time with this density. That is 0 at a
// mirror. A path that was spread before the mirror sees the blurred sky, since sharp caustics would be all noise.
vec3 scattered_sky_light(vec3 direction, float scatter_density, uint spreads) {
    if (scatter_density == 0) return spreads > 0 ? blurred_sky(direction) : limit_sky_radiance(sky_picture(direction));
    SkyLight light = evaluate_sky(direction, scatter_density);
    return light.radiance * power_heuristic(scatter_density, sky_candidates(spreads - 1) * light.density);
}

#endif
