#version 450
// `film`: one path for each pixel. The host adds up as many as there are samples.
#include "light/direct.glsl"
#include "light/exposure.glsl"
#include "starts.glsl"

const uint MAX_BOUNCES = 24;
// Bounces before paths start to be ended by chance.
const uint SURE_BOUNCES = 2;
// What one scattered path may add, in the picture's whites. It keeps fireflies down, and loses a little light.
const float MAX_SCATTERED = 12;

uint pixel_seed;

vec2 random(uint bounce, uint purpose) {
    return sobol(frame.sample_index, hash(pixel_seed + 4 * bounce + purpose));
}

// A facet of a GGX surface, as likely as it is visible (Dupuy and Benyoub, 2023).
vec3 visible_facet(vec3 normal, vec3 to_eye, float alpha, vec2 random) {
    mat3 basis = basis_around(normal);
    vec3 stretched = normalize(to_eye * basis * vec3(alpha, alpha, 1));
    float height = mix(1, -stretched.z, random.x), ring = sqrt(max(1 - height * height, 0));
    vec3 halfway = vec3(ring * cos(2 * PI * random.y), ring * sin(2 * PI * random.y), height) + stretched;
    return basis * normalize(halfway * vec3(alpha, alpha, 1));
}

// Chooses a lobe by its strength, and follows it. Returns whether the path went through glass.
bool scatter(inout Ray ray, inout Path path, Hit hit, Surface surface, Lobes shares, float choice, vec2 random) {
    vec3 strengths = vec3(max3(shares.scattered), max3(shares.mirrored), max3(shares.passed));
    float total = strengths.x + strengths.y + strengths.z;
    choice *= total;
    if (!GLOSS && !GLASS || choice < strengths.x) {
        path.throughput *= shares.scattered * total / strengths.x;
        ray = Ray(surface.position + surface.lift, diffuse_direction(surface.normal, random));
        return false;
    }
    float roughness = surface.material.roughness;
    vec3 facet = visible_facet(surface.normal, -ray.direction, max(roughness * roughness, 1e-4), random);
    if (!GLASS || choice < strengths.x + strengths.y) {
        path.throughput *= shares.mirrored * total / strengths.y;
        // What would go under the surface is mirrored back out, so rough metal loses no energy.
        vec3 mirror = reflect(ray.direction, facet);
        ray = Ray(surface.position + surface.lift, mirror - 2 * min(dot(mirror, surface.normal), 0) * surface.normal);
        return false;
    }
    path.throughput *= shares.passed * total / strengths.z;
    ray = Ray(hit.t > 0 ? surface.position : ray.origin, entering(ray.direction, hit, surface.normal, facet, surface.material.ior));
    cross_glass(ray, hit, surface.material.ior);
    return true;
}

// A thin lens: rays from all over the aperture meet on the plane of focus.
Ray lens_ray(vec2 point) {
    Lens lens = frame.lens;
    vec3 shift = mat2x3(normalize(lens.right), normalize(lens.down)) * on_disc(random(0, 3)) * lens.aperture;
    return Ray(lens.eye + shift, normalize(camera_direction(point) * lens.focus - shift));
}

vec4 film(ivec2 pixel) {
    vec2 point = sample_point(pixel);
    Ray ray = lens_ray(point);
    Start start = frame.lens.aperture > 0 ? AT_ORIGIN : camera_start(point, pixel);
    Path path = Path(vec3(0), vec3(1));
    bool is_straight = true;
    for (uint bounce = 0; bounce < MAX_BOUNCES; bounce++, start = AT_ORIGIN) {
        Hit hit = trace(ray, start);
        if (TRANSPARENT && bounce == 0 && hit.instance == NO_INSTANCE) return vec4(0);
        cross_air(path, ray, hit.t, hit.instance == GROUND);
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (is_straight ? sun_disc(ray.direction) : vec3(0)));
            break;
        }
        Surface surface = world_surface(ray, hit);
        Lobes shares = lobes(surface.material, -dot(ray.direction, surface.normal));
        // Light that starts inside glass has been tinted on its way in.
        if (GLASS && hit.t == 0 && surface.material.glass > 0) {
            shares = surface.material.is_medium ? Lobes(vec3(0), shares.scattered, shares.passed) : Lobes(vec3(0), vec3(0), vec3(1));
        }
        vec3 light = path.throughput * (surface.material.color * surface.material.emission
            + direct(surface, shares, -ray.direction, true, on_disc(random(bounce, 0))));
        path.light += is_straight ? light : light / max(max3(light * frame.grade.gain) / MAX_SCATTERED, 1);

        vec2 chance = random(bounce, 1);
        if (max3(shares.scattered + shares.mirrored + shares.passed) == 0) break;
        is_straight = scatter(ray, path, hit, surface, shares, chance.x, random(bounce, 2)) && is_straight;
        float survival = bounce < SURE_BOUNCES || is_straight ? 1 : min(max3(path.throughput), 1);
        if (chance.y >= survival) break;
        path.throughput /= survival;
    }
    return vec4(path.light, 1);
}

void main() {
    ivec2 pixel = this_point();
    if (!in_pass(pixel)) return;
    pixel_seed = hash(pixel, 0);
    expose(pixel, film(pixel));
    report_work();
}
