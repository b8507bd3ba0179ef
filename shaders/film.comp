#version 450
// The `film` quality, a path tracer. Each submission traces one path for each pixel, and adds it to the picture's sum.
#include "denoise/accumulate.glsl"
#include "film/catcher.glsl"
#include "film/scatter.glsl"
#include "film/sky.glsl"
#include "fog/path.glsl"
#include "light/accumulate.glsl"
#include "light/emitters.glsl"
#include "light/thin_lens.glsl"
#include "ray_start.glsl"

const uint MAX_BOUNCES = 24;
// Russian roulette starts after this many bounces.
const uint ROULETTE_START = 2;
// The pairs of random numbers at each bounce: a point on the lights, the choices of lobe and of survival, the next
// direction and, at the first bounce only, a point on the lens, which is RANDOM_LENS.
const uint RANDOM_LIGHT = 0;
const uint RANDOM_CHOICES = 1;
const uint RANDOM_DIRECTION = 2;
const uint RANDOM_DIMENSIONS = 4;

uint pixel_seed;

vec2 random(uint bounce, uint dimension) {
    return sobol(frame.sample_index, hash(pixel_seed + RANDOM_DIMENSIONS * bounce + dimension));
}

// Adds light to the path. `spreads` counts the diffuse and glossy reflections on its way to the camera. After more than
// one it is indirect, and is clamped against fireflies.
void add_light(inout Path path, vec3 light, uint spreads) {
    path.light += spreads > 1 ? light / max(max3(light * frame.grade.gain) / frame.indirect_clamp, 1) : light;
}

// Light matters less the more a path has spread, so it samples the light tree only in one of this many samples.
uint emitter_period(uint spreads) {
    return spreads == 0 ? 1 : (spreads == 1 ? 2 : 4) * (frame.emitter_leaves > MANY_EMITTERS ? 4 : 1);
}

// A whole tile makes this choice alike, so that it saves time.
bool samples_emitters(uint bounce, uint spreads) {
    uint phase = hash(invocation_point() / int(TILE), bounce);
    return EMISSIVE && frame.emitter_count > 0 && (frame.sample_index + phase & emitter_period(spreads) - 1) == 0;
}

// Returns the light that a surface reflects from one sample of the glowing surfaces.
vec3 emitter_light(Surface surface, Lobes lobes, vec3 to_eye, uint bounce, uint spreads) {
    Receiver receiver = Receiver(surface.position + surface.ray_offset, surface.normal);
    // No other bounce has a lens, and the first has its own numbers for that.
    float choice = random(bounce + 1, RANDOM_LENS).x;
    EmitterSample aim = sample_emitters(receiver, choice, random(bounce, RANDOM_LIGHT));
    Response response = evaluate_bsdf(surface, lobes, to_eye, aim.direction);
    if (!(aim.density > 0 && response.density > 0)) return vec3(0);
    float density = aim.density / emitter_period(spreads);
    vec3 weight = response.reflectance * power_heuristic(density, response.density) / density;
    return weight * trace_emitter_sample(receiver.position, aim);
}

vec4 film(ivec2 pixel) {
    vec2 point = sample_point(pixel);
    Ray ray = lens_ray(point, pixel);
    RayStart start = frame.lens.aperture > 0 ? AT_ORIGIN : camera_start(point, pixel);
    Path path = Path(vec3(0), vec3(1));
    // Whether the path has only been refracted so far, and never reflected.
    bool is_camera_path = true;
    uint spreads = 0;
    // Where the path was last reflected, and the density of its direction there. That is 0 at the camera and at a
    // mirror, where lights are not sampled.
    Receiver reflected_at = Receiver(ray.origin, ray.direction);
    float scatter_density = 0;
    for (uint bounce = 0; bounce < MAX_BOUNCES; bounce++, start = AT_ORIGIN) {
        Hit hit = trace(ray, start);
        if (TRANSPARENT && bounce == 0 && hit.instance == NO_INSTANCE) return vec4(0);
        if (catches_shadows() && bounce == 0 && hit.instance == GROUND) {
            return sample_caught_shadow(world_surface(ray, hit), random(0, RANDOM_LIGHT), random(0, RANDOM_DIRECTION),
                hash(~pixel_seed));
        }
        if (SHAFTS && is_camera_path) path.light += path.throughput * sample_shafts(ray, hit.t, pixel_seed ^ ~bounce);
        apply_fog(path, ray, hit.t, hit.instance == GROUND, is_camera_path ? unlit_fog_color() : frame.world.fog_color);
        if (hit.instance == NO_INSTANCE && has_sky_picture() && !is_camera_path) {
            add_light(path, path.throughput * scattered_sky_light(ray.direction, scatter_density, spreads), spreads);
            break;
        }
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (is_camera_path ? sun_disc(ray.direction) : vec3(0)));
            break;
        }
        Surface surface = world_surface(ray, hit);
        if (EMISSIVE && surface.material.emission > 0) {
            float weight = scatter_density == 0 ? 1
                : scattered_emission_weight(reflected_at, scatter_density * emitter_period(spreads - 1), ray, hit);
            add_light(path, path.throughput * surface.material.color * surface.material.emission * weight, spreads);
        }

        vec3 to_eye = -ray.direction;
        Lobes lobes = material_lobes(surface.material, dot(to_eye, surface.normal));
        // A ray that starts inside glass was already tinted on its way in.
        if (GLASS && hit.t == 0 && surface.material.glass > 0) {
            lobes = surface.material.is_medium
                ? Lobes(vec3(0), lobes.diffuse, lobes.transmitted) : Lobes(vec3(0), vec3(0), vec3(1));
        }
        if (max3(lobes.diffuse + lobes.specular + lobes.transmitted) == 0) break;
        vec3 light = direct_light(surface, lobes, to_eye, true, sample_disc(random(bounce, RANDOM_LIGHT)));
        if (samples_emitters(bounce, spreads)) light += emitter_light(surface, lobes, to_eye, bounce, spreads);
        if (samples_sky()) {
            light += sampled_sky_light(surface, lobes, to_eye, sky_candidates(spreads), hash(~pixel_seed + bounce));
        }
        denoise_before_lights(path);
        add_light(path, path.throughput * light, spreads + 1);
        denoise_after_lights(path, hit.t, surface, lobes);

        vec2 choices = random(bounce, RANDOM_CHOICES);
        uint lobe = scatter(ray, path, hit, surface, lobes, choices.x, random(bounce, RANDOM_DIRECTION));
        if (lobe == DIFFUSE_LOBE) denoise_diffuse_bounce();
        if (lobe != TRANSMITTED_LOBE) {
            is_camera_path = false;
            spreads += uint(lobe != MIRROR_LOBE);
            reflected_at = Receiver(ray.origin, surface.normal);
            scatter_density = lobe == MIRROR_LOBE ? 0 : evaluate_bsdf(surface, lobes, to_eye, ray.direction).density;
        } else if (EMISSIVE) {
            // The light tree's rays go straight through glass, so the path is unfolded to compare it with them.
            reflected_at = Receiver(ray.origin - distance(ray.origin, reflected_at.position) * ray.direction,
                dot(reflected_at.normal, ray.direction) > 0 ? reflected_at.normal : ray.direction);
        }
        float survival = bounce < ROULETTE_START || is_camera_path ? 1 : min(max3(path.throughput), 1);
        if (choices.y >= survival) break;
        path.throughput /= survival;
    }
    return vec4(path.light, 1);
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    pixel_seed = hash(pixel, 0);
    vec4 light = film(pixel);
    accumulate(pixel, light);
    denoise_accumulate(pixel, sanitise(light).rgb);
    flush_counters();
}
