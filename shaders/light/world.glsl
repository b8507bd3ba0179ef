// What surrounds the instances: the sky, the ground and the air.
#ifndef WORLD_GLSL
#define WORLD_GLSL

#include "scene.glsl"

const uint GROUND = NO_INSTANCE - 1;

bool has_ground() {
    return frame.world.ground_height > -FAR;
}

// The nearest instance, or the ground, which is only seen from above.
Hit trace(Ray ray, Start start) {
    float to_ground = (frame.world.ground_height - ray.origin.y) / ray.direction.y;
    bool lands = has_ground() && ray.direction.y < -1e-6 && to_ground >= 0;
    Hit hit = nearest_hit(ray, start, lands ? to_ground : FAR);
    if (lands && hit.instance == NO_INSTANCE) hit.instance = GROUND;
    return hit;
}

Surface world_surface(Ray ray, Hit hit) {
    if (KINDS != 0 && hit.instance != GROUND) return surface_at(ray, hit);
    World world = frame.world;
    vec3 position = ray.origin + hit.t * ray.direction;
    Material material = Material(world.ground_color, 0, world.ground_metal, world.ground_roughness, 0, 1.5, false);
    vec3 lift = vec3(0, 1e-4 + 1e-5 * abs(world.ground_height), 0);
    return Surface(vec3(position.x, world.ground_height, position.z), vec3(0, 1, 0), lift, FAR, vec3(0), material);
}

vec3 sky(vec3 direction) {
    float low = 1 - abs(direction.y);
    return mix(direction.y > 0 ? frame.world.zenith : frame.world.nadir, frame.world.horizon, low * low * low);
}

// The disc and its glow. Only rays that have not been scattered see it: the others are lit by `direct`.
vec3 sun_disc(vec3 direction) {
    float angle = distance(direction, frame.world.to_sun), radius = frame.world.sun_radius;
    float disc = 1 - smoothstep(0.85 * radius, radius + 1e-4, angle);
    return frame.world.sunlight * (12 * disc + 0.25 * exp(-12 * angle));
}

// The light on a surface that nothing shades, from the sky and off the ground.
vec3 open_ambient(vec3 normal) {
    World world = frame.world;
    vec3 above = mix(world.horizon, world.zenith, 0.7 + 0.2 * normal.y);
    vec3 below = mix(world.horizon, world.nadir, 0.7 - 0.2 * normal.y);
    if (has_ground()) below = world.ground_color * (mix(world.horizon, world.zenith, 0.9) + world.sunlight * max(world.to_sun.y, 0));
    return mix(below, above, 0.5 + 0.5 * normal.y);
}

// Light on its way to the camera: what has been gathered, and the share of any more that would arrive.
struct Path {
    vec3 light;
    vec3 throughput;
};

void veil(inout Path path, vec3 color, float clear) {
    path.light += path.throughput * color * (1 - clear);
    path.throughput *= clear;
}

// Takes the path through the air up to `t`. Fog thins with height, and far ground melts into the horizon.
void cross_air(inout Path path, Ray ray, float t, bool lands) {
    if (FOG) {
        float falloff = frame.world.fog_falloff;
        t = min(t, 1e9);
        float rise = clamp(falloff * ray.direction.y * t, -30, 1e9);
        float reach = abs(rise) < 1e-3 ? t : t * (1 - exp(-rise)) / rise;
        veil(path, frame.world.fog_color, exp(-frame.world.fog_density * exp(clamp(-falloff * ray.origin.y, -60, 20)) * reach));
    }
    if (lands) veil(path, frame.world.horizon, 1 - exp(-90 * ray.direction.y * ray.direction.y));
}

#endif
