// What is seen in a mirror or through glass.
//
// The `specular` image has the light that arrives along each pixel's mirrored or refracted ray, so that a
// neighbour of another colour can use it. Its alpha is the share that the pixel shows, and 0 where there is no ray.
#ifndef SPECULAR_GLSL
#define SPECULAR_GLSL

#include "live/shading.glsl"

// A reflection, or several panes of glass.
const int SEGMENTS = GLASS ? 4 : 1;
// A path ends when less than this share of it would be seen.
const float LEAST_SHARE = 0.004;
// In a reflection, a light gets no shadow ray if it would change the pixel by less than this share.
const float FAINT_IN_REFLECTION = 0.25;

INPUT(rgba16f) image2D specular;

// A guess at the light along a mirrored ray, which takes no ray.
vec3 unshaded_reflection(Fragment fragment, View view) {
    return 0.8 * open_ambient(reflect(view.ray.direction, fragment.normal));
}

// A surface on a path, whose direct light is still to be added.
struct Vertex {
    Fragment fragment;
    Lobes shares;
    vec3 to_eye;
};

const Lighting UNKNOWN = Lighting(vec3(1), 1, Lights(0), Lights(0));

// Adds the light along a fragment's mirrored or refracted ray to `path`. `hit` is the way into glass, and
// `backdrop` is what the pixel shows besides. Only the first surface that stops most of the path casts shadow rays.
vec3 follow(Path path, Fragment fragment, Ray ray, Hit hit, vec3 backdrop) {
    float faint = FAINT_IN_REFLECTION * max3(backdrop) + NEGLIGIBLE / max3(frame.grade.gain);
    bool passes = is_clear(fragment.material), is_mirrored = false;
    // It has no direction until there is one.
    Vertex stop;
    stop.to_eye = vec3(0);
    Lights doubts;
    for (int segment = 1; max3(path.throughput) >= LEAST_SHARE; segment++) {
        // Glass is entered at its very surface, and a mirror is left from just outside.
        if (passes) {
            ray = Ray(ray.origin + hit.t * ray.direction, entering(ray.direction, hit, fragment.normal, fragment.normal, fragment.material.ior));
            cross_glass(ray, hit, fragment.material.ior);
        } else {
            ray = Ray(fragment.position, reflect(ray.direction, fragment.normal));
        }
        is_mirrored = is_mirrored || !passes;
        hit = trace(ray, AT_ORIGIN);
        cross_air(path, ray, hit.t, hit.instance == GROUND);
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (is_mirrored ? vec3(0) : sun_disc(ray.direction)));
            break;
        }
        ray_cone.width += hit.t * ray_cone.spread;
        fragment = fragment_at(ray, hit);
        Material material = fragment.material;
        Lobes shares = dimmed(lobes(material, -dot(ray.direction, fragment.normal)), path.throughput);
        passes = segment < SEGMENTS && is_clear(material);
        float followed = segment < SEGMENTS && !passes && !is_mirrored ? sharpness(material) : 0;
        vec3 around = open_ambient(fragment.normal) * (hit.instance == GROUND ? 0.95 : 0.7);
        path.light += path.throughput * material.color * material.emission + ambient_light(fragment, shares, ray.direction, around, followed, passes);
        path.throughput = passes ? shares.passed : shares.mirrored * followed;

        if (stop.to_eye == vec3(0) && (!passes || material.glass < 0.5)) stop = Vertex(fragment, shares, -ray.direction);
        else if (GLASS) path.light += known_light(fragment, shares, -ray.direction, UNKNOWN, FAR, doubts);
        if (!GLASS || segment == SEGMENTS) break;
        break_early(max3(path.throughput) < LEAST_SHARE);
    }
    doubts = Lights(0);
    Lighting lighting = UNKNOWN;
    if (stop.to_eye != vec3(0)) path.light += known_light(stop.fragment, stop.shares, stop.to_eye, lighting, faint, doubts);
    add_doubtful_light(path.light, stop.fragment, stop.shares, stop.to_eye, lighting, FAR, doubts);
    return path.light;
}

#endif
