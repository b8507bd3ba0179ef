#version 450
// The `film` quality, a path tracer. Each submission traces one path for each pixel, and adds it to the picture's sum.
#include "light/direct.glsl"
#include "light/accumulate.glsl"
#include "ray_start.glsl"

const uint MAX_BOUNCES = 24;
// Russian roulette starts after this many bounces.
const uint ROULETTE_START = 2;
// The most that one indirect bounce may add, in multiples of the picture's white. The clamp removes fireflies, and
// loses a little light.
const float MAX_INDIRECT_RADIANCE = 12;
// A perfect mirror is sampled with this GGX alpha.
const float MIN_ALPHA = 1e-4;
// The pairs of random numbers at each bounce: a point on the lights, the choices of lobe and of survival, the next
// direction and, at the first bounce only, a point on the lens.
const uint RANDOM_LIGHT = 0;
const uint RANDOM_CHOICES = 1;
const uint RANDOM_DIRECTION = 2;
const uint RANDOM_LENS = 3;
const uint RANDOM_DIMENSIONS = 4;

uint pixel_seed;

vec2 random(uint bounce, uint dimension) {
    return sobol(frame.sample_index, hash(pixel_seed + RANDOM_DIMENSIONS * bounce + dimension));
}

// Samples GGX's distribution of visible normals, with spherical caps (Dupuy and Benyoub, 2023).
vec3 sample_ggx_normal(vec3 normal, vec3 to_eye, float alpha, vec2 random) {
    mat3 basis = orthonormal_basis(normal);
    vec3 stretched = normalize(to_eye * basis * vec3(alpha, alpha, 1));
    float height = mix(1, -stretched.z, random.x), ring_radius = sqrt(max(1 - height * height, 0));
    vec3 halfway = vec3(ring_radius * cos(2 * PI * random.y), ring_radius * sin(2 * PI * random.y), height) + stretched;
    return basis * normalize(halfway * vec3(alpha, alpha, 1));
}

// Chooses a lobe in proportion to its weight, and continues the path along it. Returns whether the path went through
// glass.
bool scatter(inout Ray ray, inout Path path, Hit hit, Surface surface, Lobes lobes, float choice, vec2 random) {
    vec3 weights = vec3(max3(lobes.diffuse), max3(lobes.specular), max3(lobes.transmitted));
    float total = weights.x + weights.y + weights.z;
    choice *= total;
    if (!GLOSSY && !GLASS || choice < weights.x) {
        path.throughput *= lobes.diffuse * total / weights.x;
        ray = Ray(surface.position + surface.ray_offset, sample_cosine_hemisphere(surface.normal, random));
        return false;
    }
    float roughness = surface.material.roughness;
    vec3 facet = sample_ggx_normal(surface.normal, -ray.direction, max(roughness * roughness, MIN_ALPHA), random);
    if (!GLASS || choice < weights.x + weights.y) {
        path.throughput *= lobes.specular * total / weights.y;
        // A ray that would go below the surface is mirrored back out, so that rough metal loses no energy.
        vec3 reflection = reflect(ray.direction, facet);
        ray = Ray(surface.position + surface.ray_offset,
            reflection - 2 * min(dot(reflection, surface.normal), 0) * surface.normal);
        return false;
    }
    path.throughput *= lobes.transmitted * total / weights.z;
    ray = Ray(hit.t > 0 ? surface.position : ray.origin,
        refract_in(ray.direction, hit, surface.normal, facet, surface.material.ior));
    refract_through(ray, hit, surface.material.ior);
    return true;
}

// A thin lens: rays from all over the aperture meet on the plane of focus.
Ray lens_ray(vec2 point) {
    Lens lens = frame.lens;
    vec3 shift = mat2x3(normalize(lens.right), normalize(lens.down)) * sample_disc(random(0, RANDOM_LENS))
        * lens.aperture;
    return Ray(lens.eye + shift, normalize(camera_direction(point) * lens.focus - shift));
}

vec4 film(ivec2 pixel) {
    vec2 point = sample_point(pixel);
    Ray ray = lens_ray(point);
    RayStart start = frame.lens.aperture > 0 ? AT_ORIGIN : camera_start(point, pixel);
    Path path = Path(vec3(0), vec3(1));
    // Whether the path has only been refracted so far, and never reflected.
    bool is_camera_path = true;
    for (uint bounce = 0; bounce < MAX_BOUNCES; bounce++, start = AT_ORIGIN) {
        Hit hit = trace(ray, start);
        if (TRANSPARENT && bounce == 0 && hit.instance == NO_INSTANCE) return vec4(0);
        apply_fog(path, ray, hit.t, hit.instance == GROUND);
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (is_camera_path ? sun_disc(ray.direction) : vec3(0)));
            break;
        }
        Surface surface = world_surface(ray, hit);
        Lobes lobes = material_lobes(surface.material, -dot(ray.direction, surface.normal));
        // A ray that starts inside glass was already tinted on its way in.
        if (GLASS && hit.t == 0 && surface.material.glass > 0) {
            lobes = surface.material.is_medium
                ? Lobes(vec3(0), lobes.diffuse, lobes.transmitted) : Lobes(vec3(0), vec3(0), vec3(1));
        }
        vec3 light = path.throughput * (surface.material.color * surface.material.emission
            + direct_light(surface, lobes, -ray.direction, true, sample_disc(random(bounce, RANDOM_LIGHT))));
        path.light += is_camera_path ? light : light / max(max3(light * frame.grade.gain) / MAX_INDIRECT_RADIANCE, 1);

        vec2 choices = random(bounce, RANDOM_CHOICES);
        if (max3(lobes.diffuse + lobes.specular + lobes.transmitted) == 0) break;
        is_camera_path = scatter(ray, path, hit, surface, lobes, choices.x, random(bounce, RANDOM_DIRECTION))
            && is_camera_path;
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
    accumulate(pixel, film(pixel));
    flush_counters();
}
