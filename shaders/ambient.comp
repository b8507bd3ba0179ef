#version 450
// Gathers each pixel's ambient light with two rays, as a share of what it would be in the open.
// A third goes to a point of the sun's disc, for the soft shadows of what is far away.
//
// Every 8 x 8 pixels use the same 128 directions between them, so soften.comp leaves no noise
// (Keller and Heidrich, "Interleaved Sampling", 2001).
#include "light/direct.glsl"
#include "light/exposure.glsl"

const uint RAYS = 2;
// A few rays cannot measure a bright, small emitter, so its light is capped, and fades over this many voxels.
const float MAX_GLOW = 2.5;
const float GLOW_REACH = 28;

// What a ray brings back. Nothing shades its end, so a share of the open light stands in for that.
vec3 gather(Ray ray) {
    Hit hit = trace(ray, 0);
    if (hit.instance == NO_INSTANCE) return sky(ray.direction);
    Surface surface = world_surface(ray, hit);
    Material material = surface.material;
    vec3 sunlight = frame.world.sunlight * max(dot(surface.normal, frame.world.to_sun), 0);
    vec3 lit = hit.instance == GROUND ? 0.7 * (open_ambient(surface.normal) + sunlight) : 0.45 * open_ambient(surface.normal) + 0.4 * sunlight;
    float far = hit.t / (GLOW_REACH * surface.grain);
    return material.color * (mix(lit, sky(ray.direction), material.glass) + min(material.emission, MAX_GLOW) * exp(-far * far));
}

// The pixel's rank in a Bayer matrix, so that any few neighbours have directions far apart.
uint interleave(ivec2 pixel) {
    uint across = pixel.x ^ pixel.y, down = pixel.y;
    return (across & 1) << 5 | (down & 1) << 4 | (across & 2) << 2 | (down & 2) << 1 | (across & 4) >> 1 | (down & 4) >> 2;
}

void main() {
    ivec2 pixel = this_point();
    if (!in_picture(pixel)) return;
    vec2 point = sample_point(pixel);
    Ray ray = camera_ray(point);
    Hit hit = trace(ray, camera_start(point, pixel));
    vec3 normal = vec3(0), sum = vec3(0);
    bool is_sunny = true;
    if (hit.instance != NO_INSTANCE) {
        Surface surface = world_surface(ray, hit);
        normal = surface.normal;
        uint turn = frame.sample_index * 64 + (bitfieldReverse(interleave(pixel)) >> 26);
        for (uint index = 0; index < RAYS; index++) {
            sum += gather(Ray(surface.position + surface.lift, diffuse_direction(normal, sobol(turn * RAYS + index, 7))));
        }
        vec3 way = normalize(basis_around(frame.world.to_sun) * vec3(frame.world.sun_radius * on_disc(sobol(turn, 11)), 1));
        vec3 start = surface.position + surface.lift + soft_shadow_distance(hit.t) * way;
        if (frame.world.sunlight != vec3(0)) is_sunny = transmittance(Ray(start, way), FAR, FAR) != vec3(0);
    }
    imageStore(guide, pixel, vec4(normal, hit.t));
    imageStore(ambient, pixel, vec4(sum / RAYS / (open_ambient(normal) + 0.02), is_sunny));
    report_work();
}
