// The environment around the instances: the sky, the sun's disc, the ground plane and the fog.
#ifndef WORLD_GLSL
#define WORLD_GLSL

#include "light/sky_picture.glsl"
#include "scene.glsl"

// The `instance` of a hit on the ground.
const uint GROUND = NO_INSTANCE - 1;
// A ray must point down by more than this to hit the ground.
const float MIN_DESCENT = 1e-6;
// The ground reflects as an ordinary dielectric does.
const float GROUND_IOR = 1.5;
// Secondary rays start above the ground by this distance, plus this fraction of its height.
const float GROUND_RAY_OFFSET = 1e-4;
const float GROUND_RELATIVE_OFFSET = 1e-5;

bool has_ground() {
    return frame.world.ground_height > -FAR;
}

// Returns the nearest hit on an instance or on the ground, which is visible only from above.
Hit trace(Ray ray, RayStart start) {
    float to_ground = (frame.world.ground_height - ray.origin.y) / ray.direction.y;
    bool hits_ground = has_ground() && ray.direction.y < -MIN_DESCENT && to_ground >= 0;
    Hit hit = nearest_hit(ray, start, hits_ground ? to_ground : FAR);
    if (hits_ground && hit.instance == NO_INSTANCE) hit.instance = GROUND;
    return hit;
}

Surface world_surface(Ray ray, Hit hit) {
    if (KINDS != 0 && hit.instance != GROUND) return surface_at(ray, hit);
    World world = frame.world;
    vec3 position = ray.origin + hit.t * ray.direction;
    Material material = Material(world.ground_color, 0, world.ground_metal, world.ground_roughness, 0, GROUND_IOR,
        false);
    vec3 ray_offset = vec3(0, GROUND_RAY_OFFSET + GROUND_RELATIVE_OFFSET * abs(world.ground_height), 0);
    return Surface(vec3(position.x, world.ground_height, position.z), vec3(0, 1, 0), ray_offset, FAR, vec3(0),
        material);
}

// A picture's radiance is cut down to this where it is seen, so that it fits a half float.
const float MAX_SKY_RADIANCE = 2e4;

vec3 limit_sky_radiance(vec3 color) {
    vec3 radiance = frame.world.sky_intensity * color;
    return radiance / max(max3(radiance) / MAX_SKY_RADIANCE, 1);
}

// Returns the sky's radiance without the sun, and without a picture's key light. `sun_disc` has both.
vec3 sky(vec3 direction) {
    if (has_sky_picture()) {
        vec3 color = sky_picture(direction);
        return limit_sky_radiance(is_near_key_light(direction) ? color - key_light_part(color) : color);
    }
    float horizon_weight = 1 - abs(direction.y);
    return mix(direction.y > 0 ? frame.world.zenith : frame.world.nadir, frame.world.horizon,
        horizon_weight * horizon_weight * horizon_weight);
}

// Returns the sky as an ambient ray from a surface with this normal sees it. There are so few of those rays that a
// picture has to be blurred.
vec3 ambient_sky(vec3 direction, vec3 normal) {
    if (!has_sky_picture()) return sky(direction);
    return blurred_sky(direction) * small_sky_map(has_ground() ? SKY_UPPER_GAIN : SKY_GAIN, SKY_SMALL_HEIGHT, normal);
}

// Returns the colour that distant ground fades to.
vec3 horizon_color(vec3 direction) {
    if (!has_sky_picture()) return frame.world.horizon;
    return frame.world.sky_intensity * small_sky_map(SKY_HORIZON, 1, direction);
}

// Returns the radiance of the sun's disc and halo, and of a picture's key light. Only rays that have not been reflected
// may add it, since `direct_light` accounts for the sun at each surface.
vec3 sun_disc(vec3 direction) {
    // The disc's edge fades from this fraction of its radius, over an angle of at least MIN_EDGE.
    const float EDGE_START = 0.85, MIN_EDGE = 1e-4;
    // The radiances are relative to the sunlight, and the halo's falloff is per radian.
    const float DISC_RADIANCE = 12, HALO_RADIANCE = 0.25, HALO_FALLOFF = 12;
    float angle = distance(direction, frame.world.to_sun), radius = frame.world.sun_radius;
    float disc = 1 - smoothstep(EDGE_START * radius, radius + MIN_EDGE, angle);
    vec3 radiance = frame.world.sunlight * (DISC_RADIANCE * disc + HALO_RADIANCE * exp(-HALO_FALLOFF * angle));
    if (!has_sky_picture()) return radiance;
    if (frame.world.sun_is_in_picture != 0) radiance = vec3(0);
    if (is_near_key_light(direction)) radiance += limit_sky_radiance(key_light_part(sky_picture(direction)));
    return radiance;
}

// Returns `unoccluded_ambient` under a picture. `zenith` is then all the picture's light on level ground.
vec3 picture_ambient(vec3 normal) {
    World world = frame.world;
    vec3 off_ground = world.ground_color * (world.zenith + world.sunlight * max(world.to_sun.y, 0));
    uint map = has_ground() ? SKY_UPPER_IRRADIANCE : SKY_IRRADIANCE;
    return world.sky_intensity * small_sky_map(map, SKY_SMALL_HEIGHT, normal)
        + (has_ground() ? off_ground * (0.5 - 0.5 * normal.y) : vec3(0));
}

// Returns an estimate of the light that an unoccluded surface gets from the sky and off the ground.
vec3 unoccluded_ambient(vec3 normal) {
    // The weight of the zenith or the nadir against the horizon is POLE_WEIGHT for a wall, and grows as a surface
    // turns towards that pole. The ground faces straight up.
    const float POLE_WEIGHT = 0.7, POLE_WEIGHT_SLOPE = 0.2, GROUND_ZENITH_WEIGHT = 0.9;
    if (has_sky_picture()) return picture_ambient(normal);
    World world = frame.world;
    vec3 above = mix(world.horizon, world.zenith, POLE_WEIGHT + POLE_WEIGHT_SLOPE * normal.y);
    vec3 below = mix(world.horizon, world.nadir, POLE_WEIGHT - POLE_WEIGHT_SLOPE * normal.y);
    if (has_ground()) {
        below = world.ground_color
            * (mix(world.horizon, world.zenith, GROUND_ZENITH_WEIGHT) + world.sunlight * max(world.to_sun.y, 0));
    }
    return mix(below, above, 0.5 + 0.5 * normal.y);
}

// The state of a path from the camera: the radiance gathered so far, and the fraction of any further radiance that
// would reach the camera.
struct Path {
    vec3 light;
    vec3 throughput;
};

// Puts a layer of `color` in front of the rest of the path.
void blend_towards(inout Path path, vec3 color, float transmittance) {
    path.light += path.throughput * color * (1 - transmittance);
    path.throughput *= transmittance;
}

// These limits on a ray's length and on the exponents keep the fog's integral finite.
const float MAX_FOG_DISTANCE = 1e9;
const float MIN_RAY_EXPONENT = -30, MAX_RAY_EXPONENT = 1e9;
const float MIN_DENSITY_EXPONENT = -60, MAX_DENSITY_EXPONENT = 20;
// Below this exponent a ray counts as level, where the integral's formula would be 0 / 0.
const float LEVEL_RAY_EXPONENT = 1e-3;
// The larger this is, the narrower the band in which the ground fades into the horizon.
const float HORIZON_SHARPNESS = 90;

// The fog thins exponentially with height.
float fog_density_at(float y) {
    return frame.world.fog_density
        * exp(clamp(-frame.world.fog_falloff * y, MIN_DENSITY_EXPONENT, MAX_DENSITY_EXPONENT));
}

// Returns the optical depth of the fog along the ray up to `t`.
float fog_depth(Ray ray, float t) {
    t = min(t, MAX_FOG_DISTANCE);
    float exponent = clamp(frame.world.fog_falloff * ray.direction.y * t, MIN_RAY_EXPONENT, MAX_RAY_EXPONENT);
    return fog_density_at(ray.origin.y)
        * (abs(exponent) < LEVEL_RAY_EXPONENT ? t : t * (1 - exp(-exponent)) / exponent);
}

// Applies fog of `color` along the ray up to `t`, and fades distant ground into the horizon.
void apply_fog(inout Path path, Ray ray, float t, bool hits_ground, vec3 color) {
    if (FOG) blend_towards(path, color, exp(-fog_depth(ray, t)));
    if (hits_ground) {
        blend_towards(path, horizon_color(ray.direction),
            1 - exp(-HORIZON_SHARPNESS * ray.direction.y * ray.direction.y));
    }
}

void apply_fog(inout Path path, Ray ray, float t, bool hits_ground) {
    apply_fog(path, ray, t, hits_ground, frame.world.fog_color);
}

#endif
