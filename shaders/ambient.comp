#version 450
// Casts one ambient ray from each point of the coarse grid, and stores its radiance as a fraction of the unoccluded
// ambient light. A second ray goes to a point on the sun's disc, for the soft shadow in alpha.
#define APPROXIMATE
#include "live/soft_shadow.glsl"

OUTPUT(rgba16f) writeonly image2D ambient;

// So few rays cannot measure a small, bright emitter. Its emission is capped, and fades over this many voxels.
const float MAX_EMISSION = 4;
const float EMISSION_RANGE = 28;
// Each ray stands for a wide part of the hemisphere, so its cone is wide and it needs little detail.
const float CONE_SPREAD = 0.125;
// The fractions of the sunlight that a hit gets in shadow and in the sun. The first stands in for bounced light, and
// narrowing the gap also lowers the noise.
const float SHADOWED_SUNLIGHT = 0.12;
const float LIT_SUNLIGHT = 0.88;
// The fractions of the unoccluded ambient light that a hit on the ground and on an instance is assumed to get.
const float GROUND_AMBIENT = 0.75;
const float INSTANCE_AMBIENT = 0.45;
// The fraction of the light that leaves an instance which is assumed to hit an instance again.
const float INTERREFLECTION = 0.4;
// Selects the Sobol sequence of the ambient rays. The value is arbitrary.
const uint AMBIENT_SEED = 7;

// Returns the radiance along an ambient ray, with one bounce of light.
vec3 gather(Ray ray) {
    Hit hit = trace(ray, AT_ORIGIN);
    if (hit.instance == NO_INSTANCE) return sky(ray.direction);
    Surface surface = world_surface(ray, hit);
    Material material = surface.material;
    vec3 sunlight = frame.world.sunlight * max(dot(surface.normal, frame.world.to_sun), 0);
    bool is_shadowed = sunlight != vec3(0)
        && any_hit(Ray(surface.position + surface.ray_offset, frame.world.to_sun), FAR);
    sunlight *= is_shadowed ? SHADOWED_SUNLIGHT : LIT_SUNLIGHT;
    vec3 irradiance = (hit.instance == GROUND ? GROUND_AMBIENT : INSTANCE_AMBIENT) * unoccluded_ambient(surface.normal)
        + sunlight;
    // Further bounces are estimated as a geometric series.
    if (hit.instance != GROUND) irradiance /= 1 - INTERREFLECTION * min(material.color, 1);
    float relative_distance = hit.t / (EMISSION_RANGE * surface.feature_size);
    float emission = EMISSIVE ? min(material.emission, MAX_EMISSION) * exp(-relative_distance * relative_distance) : 0;
    return material.color * (mix(irradiance, sky(ray.direction), material.glass) + emission);
}

void main() {
    // A workgroup takes points that are one period apart, so that its rays have the same sample and stay coherent.
    const int BLOCK = int(TILE * AMBIENT_PERIOD);
    ivec2 invocation = invocation_point();
    ivec2 point = invocation / BLOCK * BLOCK + invocation % int(TILE) * int(AMBIENT_PERIOD)
        + invocation % BLOCK / int(TILE);
    if (any(greaterThanEqual(point, coarse_size()))) return;
    Geometry surface = load_geometry(2 * point);
    float t = camera_distance(surface.position);
    vec4 result = vec4(1, 1, 1, NO_RAY);
    if (!is_sky(t)) {
        ray_cone = secondary_cone(vec2(point), t, CONE_SPREAD);
        Ray ray = Ray(surface.position, sample_cosine_hemisphere(surface.normal,
            interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, AMBIENT_SEED)));
        result.rgb = gather(ray) / (unoccluded_ambient(surface.normal) + AMBIENT_BIAS);
    }
    if (faces_sun(surface, t)) result.a = float(sees_sun(point, surface.position, t, 0));
    imageStore(ambient, point, result);
    flush_counters();
}
