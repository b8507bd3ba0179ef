#version 450
// Casts one ambient ray from each point of the coarse grid, and stores its radiance as a fraction of the unoccluded
// ambient light. A second ray goes to a point on the sun's disc, for the soft shadow in alpha.
#define APPROXIMATE
#include "light/emitters.glsl"
#include "live/soft_shadow.glsl"

OUTPUT(rgba16f) writeonly image2D ambient;
// The light of the glowing surfaces that the rays hit, to which glow.comp adds its own samples.
OUTPUT(rgba16f) writeonly image2D glow;
// For glow.comp: the geometry that each ray has hit, and in a second layer the fraction of its light that it passes on.
OUTPUT(rgba32ui) writeonly uimage2DArray bounces;

#define HAS_LIGHT_TREE (EMISSIVE && frame.emitter_count > 0)

// Each ray stands for a wide part of the hemisphere, so its cone is wide and it needs little detail.
const float CONE_SPREAD = 0.125;
// The fractions of the direct light that a hit gets in shadow and out of it. The first stands in for bounced light, and
// narrowing the gap also lowers the noise.
const float SHADOWED_FRACTION = 0.12;
const float LIT_FRACTION = 0.88;
// The fractions of the unoccluded ambient light that a hit on the ground and on an instance is assumed to get.
const float GROUND_AMBIENT = 0.75;
const float INSTANCE_AMBIENT = 0.45;
// The fraction of the light that leaves an instance which is assumed to hit an instance again.
const float INTERREFLECTION = 0.4;
// Selects the Sobol sequence of the ambient rays. The value is arbitrary.
const uint AMBIENT_SEED = 7;
const uint LAMP_SEED = 5;
// The radius of the patch that an ambient ray stands for, over the ray's length.
const float PATCH_RADIUS = 0.2;

// Returns the light that the lamps give a surface at the end of an ambient ray of the length `t`. One shadow ray goes
// to a lamp that `choice` picks in proportion to its light, and decides for all.
vec3 lamplight(Surface surface, float t, float choice) {
    vec3 origin = surface.position + surface.ray_offset, sum = vec3(0);
    float total = 0;
    uint chosen = 0;
    for (uint index = 0; index < frame.world.light_count; index++) {
        LightSample lamp = sample_lamp(index, origin);
        // The light is spread over the patch, or the bright spot beside a lamp would show as a blotch far away.
        float nearness = PATCH_RADIUS * t / distance(frame.lights[index].position, origin);
        vec3 light = lamp.irradiance * max(dot(surface.normal, lamp.direction), 0) / (1 + nearness * nearness);
        if (picks_second(child_probabilities(total, max3(light)), choice)) chosen = index;
        sum += light;
        total += max3(light);
    }
    LightSample lamp = sample_lamp(chosen, origin);
    bool is_lit = total > MIN_RADIANCE && !any_hit(Ray(origin, lamp.direction), lamp.t_max);
    return sum * (is_lit ? LIT_FRACTION : SHADOWED_FRACTION);
}

// Returns the radiance along an ambient ray from a surface, with one bounce of light. What the hit
// emits goes to `emitted`.
vec3 gather(Ray ray, Geometry start, ivec2 point, inout vec3 emitted, inout vec3 reflectance) {
    Hit hit = trace(ray, AT_ORIGIN);
    // The catcher's sky is even, so that open ground gets exactly the unoccluded light.
    if (is_catcher(start)) return unoccluded_ambient(start.normal) * (hit.instance == NO_INSTANCE ? 1 : CAUGHT_BOUNCE);
    if (hit.instance == NO_INSTANCE) return ambient_sky(ray.direction, start.normal);
    Surface surface = world_surface(ray, hit);
    Material material = surface.material;
    vec3 sunlight = frame.world.sunlight * max(dot(surface.normal, frame.world.to_sun), 0);
    bool is_shadowed = sunlight != vec3(0)
        && any_hit(Ray(surface.position + surface.ray_offset, frame.world.to_sun), FAR);
    sunlight *= is_shadowed ? SHADOWED_FRACTION : LIT_FRACTION;
    vec3 irradiance = (hit.instance == GROUND ? GROUND_AMBIENT : INSTANCE_AMBIENT) * unoccluded_ambient(surface.normal)
        + sunlight;
    if (LAMPS) {
        irradiance += lamplight(surface, hit.t,
            interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, LAMP_SEED).x);
    }
    // Further bounces are estimated as a geometric series.
    vec3 escaping = hit.instance != GROUND ? 1 - INTERREFLECTION * min(material.color, 1) : vec3(1);
    irradiance /= escaping;
    reflectance = material.color * (1 - material.glass) / escaping;
    if (HAS_LIGHT_TREE) {
        imageStore(bounces, ivec3(point, 0), pack_geometry(make_fragment(ray, hit, surface)));
        if (material.emission > 0) {
            emitted = material.color * material.emission * scattered_emission_weight(
                Receiver(start.position, start.normal), dot(start.normal, ray.direction), ray, hit);
        }
    }
    return material.color * mix(irradiance, ambient_sky(ray.direction, start.normal), material.glass);
}

void main() {
    ivec2 point = interleaved_point(uvec2(AMBIENT_PERIOD));
    if (any(greaterThanEqual(point, coarse_size()))) return;
    Geometry surface = load_geometry(2 * point);
    float t = camera_distance(surface.position);
    vec4 result = vec4(1, 1, 1, NO_RAY);
    vec3 emitted = vec3(0), reflectance = vec3(0);
    if (!is_sky(t)) {
        ray_cone = secondary_cone(vec2(point), t, CONE_SPREAD);
        Ray ray = Ray(surface.position, sample_cosine_hemisphere(surface.normal,
            interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, AMBIENT_SEED)));
        vec3 radiance = gather(ray, surface, point, emitted, reflectance);
        result.rgb = min(radiance / (unoccluded_ambient(surface.normal) + AMBIENT_BIAS), MAX_AMBIENT);
    }
    if (HAS_LIGHT_TREE) {
        imageStore(glow, point, vec4(min(emitted, MAX_AMBIENT), 0));
        imageStore(bounces, ivec3(point, 1), floatBitsToUint(reflectance).rgbb);
    }
    if (faces_sun(surface, t)) result.a = float(sees_disc(sample_sun(), point, surface.position, t, 0));
    imageStore(ambient, point, result);
    flush_counters();
}
