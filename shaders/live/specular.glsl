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
const float FAINT_IN_REFLECTION = 0.1;

INPUT(rgba16f) image2D specular;

// A guess at the light along a mirrored ray, which takes no ray.
vec3 unshaded_reflection(Fragment fragment, View view) {
    return 0.8 * open_ambient(reflect(view.ray.direction, fragment.normal));
}

// The light along a fragment's mirrored or refracted ray. `hit` is the way into glass. The pixel shows a `share`
// of that light, on top of `backdrop`.
vec3 follow(Fragment fragment, Ray ray, Hit hit, float share, vec3 backdrop) {
    float faint = (FAINT_IN_REFLECTION * max3(backdrop) + NEGLIGIBLE / max3(frame.grade.gain)) / share;
    Path path = Path(vec3(0), vec3(1));
    bool passes = is_clear(fragment.material), is_mirrored = false;
    vec3 entry = ray.origin + hit.t * ray.direction;
    for (int segment = 1; segment <= SEGMENTS && share * max3(path.throughput) >= LEAST_SHARE; segment++) {
        is_mirrored = is_mirrored || !passes;
        ray = passes ? refracted(ray, hit, entry, fragment.normal, fragment.normal, fragment.material.ior)
                     : Ray(fragment.position, reflect(ray.direction, fragment.normal));
        hit = trace(ray, AT_ORIGIN);
        cross_air(path, ray, hit.t, hit.instance == GROUND);
        if (hit.instance == NO_INSTANCE) {
            return path.light + path.throughput * (sky(ray.direction) + (is_mirrored ? vec3(0) : sun_disc(ray.direction)));
        }
        ray_cone.width += hit.t * ray_cone.spread;
        Surface surface = world_surface(ray, hit);
        Material material = surface.material;
        fragment = fragment_of(ray, hit, surface);
        entry = surface.position;
        Lobes shares = dimmed(lobes(material, -dot(ray.direction, fragment.normal)), path.throughput);
        passes = segment < SEGMENTS && is_clear(material);
        float followed = segment < SEGMENTS && !passes && !is_mirrored ? sharpness(material) : 0;
        vec3 around = open_ambient(fragment.normal) * (hit.instance == GROUND ? 0.95 : 0.7);
        path.light += path.throughput * material.color * material.emission + ambient_light(fragment, shares, ray.direction, around, followed, passes);
        path.throughput = passes ? shares.passed : shares.mirrored * followed;

        Lighting unknown = Lighting(vec3(1), 1, Lights(0), Lights(0));
        Lights doubts;
        path.light += known_light(fragment, shares, -ray.direction, unknown, faint, doubts);
        path.light += doubtful_light(fragment, shares, -ray.direction, unknown, FAR, doubts);
    }
    return path.light;
}

#endif
