#version 450
// Gathers ambient light with one ray for each point of the coarse grid, as a share of what it would be in the open.
// A second ray goes to a point of the sun's disc, for the soft shadows of what is far away.
#define SKETCHES
#include "live/far_sun.glsl"

OUTPUT(rgba16f) writeonly image2D ambient;

// A few rays cannot measure a bright, small emitter, so its light is capped, and fades over this many voxels.
const float MAX_GLOW = 4;
const float GLOW_REACH = 28;
// Each ray stands for a wide share of the hemisphere, so it needs little detail.
const float SPREAD = 0.125;

// What a ray brings back. At its end, a share of the open light stands in for the ambient light.
vec3 gather(Ray ray) {
    Hit hit = trace(ray, AT_ORIGIN);
    if (hit.instance == NO_INSTANCE) return sky(ray.direction);
    Surface surface = world_surface(ray, hit);
    Material material = surface.material;
    vec3 sunlight = frame.world.sunlight * max(dot(surface.normal, frame.world.to_sun), 0);
    // Shade keeps a little, for the light that bounces into it. That also calms the noise.
    bool is_shaded = sunlight != vec3(0) && any_hit(Ray(surface.position + surface.lift, frame.world.to_sun), FAR);
    sunlight *= is_shaded ? 0.12 : 0.88;
    vec3 lit = (hit.instance == GROUND ? 0.75 : 0.45) * open_ambient(surface.normal) + sunlight;
    // Where there is one bounce, there are more.
    if (hit.instance != GROUND) lit /= 1 - 0.4 * min(material.color, 1);
    float far = hit.t / (GLOW_REACH * surface.grain), glow = GLOW ? min(material.emission, MAX_GLOW) * exp(-far * far) : 0;
    return material.color * (mix(lit, sky(ray.direction), material.glass) + glow);
}

void main() {
    // A workgroup takes points that are a period apart, so that its rays run side by side.
    const int BLOCK = int(TILE * AMBIENT_PERIOD);
    ivec2 dealt = this_point(), point = dealt / BLOCK * BLOCK + dealt % int(TILE) * int(AMBIENT_PERIOD) + dealt % BLOCK / int(TILE);
    if (any(greaterThanEqual(point, coarse_size()))) return;
    Geometry own = load_geometry(2 * point);
    float t = depth_of(own.position);
    vec4 result = vec4(1, 1, 1, NO_RAY);
    if (!is_sky(t)) {
        ray_cone = secondary_cone(vec2(point), t, SPREAD);
        Ray ray = Ray(own.position, diffuse_direction(own.normal, interleaved(point, AMBIENT_PERIOD, frame.sample_index, 7)));
        result.rgb = gather(ray) / (open_ambient(own.normal) + 0.02);
    }
    if (faces_sun(own, t)) result.a = float(sees_sun(point, own.position, t, 0));
    imageStore(ambient, point, result);
    report_work();
}
