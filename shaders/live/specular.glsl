// Traces reflections and refractions in the `live` quality.
//
// The `specular` image holds the radiance that arrives along each pixel's reflected or refracted ray, before the
// surface tints it, so that a neighbour of another colour can reuse it. Its alpha is the weight that the pixel gives to
// that radiance, or 0 where there is no ray, or BLURRED_ALPHA where it is mostly blurred.
#ifndef SPECULAR_GLSL
#define SPECULAR_GLSL

#include "live/rough.glsl"

// The most rays in a path: one reflection, or several panes of glass.
const int MAX_SEGMENTS = GLASS ? 4 : 1;
// A path ends when its throughput falls below this, which is about one step of a byte.
const float MIN_THROUGHPUT = 0.004;
// In a reflection, a light gets no shadow ray if it would change the pixel by less than this fraction.
const float REFLECTED_SHADOW_THRESHOLD = 0.25;
// No ambient rays are cast from reflected surfaces. These fractions of the unoccluded light stand in for them: on the
// ground, on an instance, and in a reflection that is not traced at all.
const float GROUND_AMBIENT = 0.95;
const float INSTANCE_AMBIENT = 0.7;
const float ESTIMATED_AMBIENT = 0.8;
// A surface with less `glass` than this stops most of a path.
const float MOSTLY_CLEAR = 0.5;

INPUT(rgba16f) image2D specular;

// So small that edges.comp never has a blurred reflection traced again.
const float BLURRED_ALPHA = 1.0 / 8192;

// Whether an anti-aliasing sample must interpolate its reflection, since a ray would not match the pixels around it.
bool has_blurred_reflection(Material material, vec2 point, vec4 weights) {
    const float MIN_BLURRED_FRACTION = 0.25;
    float blurred = 0;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        float alpha = imageLoad(specular, grid_corner(point - 0.5, corner, traced_size() - 1)).a;
        blurred += alpha == BLURRED_ALPHA ? weights[corner] : 0;
    }
    return is_rough_gloss(material) && blurred > MIN_BLURRED_FRACTION * dot(weights, vec4(1));
}

// Estimates the radiance along the reflected ray without tracing it.
vec3 estimate_reflection(Fragment fragment, EyeTerms view) {
    return ESTIMATED_AMBIENT * unoccluded_ambient(reflect(view.ray.direction, fragment.normal));
}

// Estimates the glow on a surface that is reflected, where the light tree is not sampled, from the mirror's `ambient`.
// The horizon stands in for `unoccluded_ambient`, whose uniforms would not fit a GPU's registers here.
vec3 estimate_glow(vec3 ambient) {
    return INSTANCE_AMBIENT * max(ambient - 1, 0) * (frame.world.horizon + AMBIENT_BIAS);
}

// A surface on a path, whose direct light is still to be added.
struct PathVertex {
    Fragment fragment;
    Lobes lobes;
    vec3 to_eye;
};

// Traces a fragment's reflected or refracted ray, and returns `path.light` with the radiance found. `hit` is needed
// only for glass, and `base_radiance` is the rest of the pixel's radiance. Only the main vertex, the first surface that
// stops most of the path, casts shadow rays. `radius` gets the `lobe_radius` of rough gloss, and otherwise 0.
// The caller adds `glow_weight` times `estimate_glow`.
vec3 trace_specular(Path path, Fragment fragment, Ray ray, Hit hit, vec3 base_radiance, out float radius,
    out vec3 glow_weight) {
    radius = 0;
    glow_weight = vec3(0);
    float threshold = REFLECTED_SHADOW_THRESHOLD * max3(base_radiance) + NEGLIGIBLE_RADIANCE / max3(frame.grade.gain);
    bool is_refracted = is_glass_material(fragment.material), was_reflected = false;
    // `to_eye` is zero until the main vertex has been found.
    PathVertex main_vertex;
    main_vertex.to_eye = vec3(0);
    LightSet unresolved;
    for (int segment = 1; max3(path.throughput) >= MIN_THROUGHPUT; segment++) {
        // A refracted ray starts exactly on the surface, and a reflected ray just outside it.
        if (is_refracted) {
            ray = Ray(ray.origin + hit.t * ray.direction,
                refract_in(ray.direction, hit, fragment.normal, fragment.normal, fragment.material.ior));
            refract_through(ray, hit, fragment.material.ior);
        } else {
            ray = Ray(fragment.position, reflect(ray.direction, fragment.normal));
        }
        was_reflected = was_reflected || !is_refracted;
        hit = trace(ray, AT_ORIGIN);
        if (segment == 1 && is_rough_gloss(fragment.material)) {
            radius = lobe_radius(fragment.material, camera_distance(fragment.position), hit.t);
        }
        apply_fog(path, ray, hit.t, hit.instance == GROUND);
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (was_reflected ? vec3(0) : sun_disc(ray.direction)));
            break;
        }
        ray_cone.width += hit.t * ray_cone.spread;
        fragment = fragment_at(ray, hit);
        Material material = fragment.material;
        Lobes lobes = scale_lobes(material_lobes(material, -dot(ray.direction, fragment.normal)), path.throughput);
        is_refracted = segment < MAX_SEGMENTS && is_glass_material(material);
        float traced_weight = segment < MAX_SEGMENTS && !is_refracted && !was_reflected
            ? traced_specular_weight(material) : 0;
        vec3 ambient_radiance = unoccluded_ambient(fragment.normal)
            * (hit.instance == GROUND ? GROUND_AMBIENT : INSTANCE_AMBIENT);
        path.light += path.throughput * material.color * material.emission
            + ambient_light(fragment, lobes, ray.direction, ambient_radiance, traced_weight, is_refracted);
        path.throughput = is_refracted ? lobes.transmitted : lobes.specular * traced_weight;

        if (main_vertex.to_eye == vec3(0) && (!is_refracted || material.glass < MOSTLY_CLEAR)) {
            main_vertex = PathVertex(fragment, lobes, -ray.direction);
            // A surface that glows is likely to be the source of the glow.
            glow_weight = material.emission == 0 ? lobes.diffuse : vec3(0);
        } else if (GLASS) {
            path.light += resolved_light(fragment, lobes, -ray.direction, UNRESOLVED_LIGHTING, FAR, unresolved);
        }
        if (!GLASS || segment == MAX_SEGMENTS) break;
        break_early(max3(path.throughput) < MIN_THROUGHPUT);
    }
    unresolved = LightSet(0);
    Lighting lighting = UNRESOLVED_LIGHTING;
    if (main_vertex.to_eye != vec3(0)) {
        path.light += resolved_light(main_vertex.fragment, main_vertex.lobes, main_vertex.to_eye, lighting, threshold,
            unresolved);
    }
    add_unresolved_light(path.light, main_vertex.fragment, main_vertex.lobes, main_vertex.to_eye, lighting, FAR,
        unresolved);
    return path.light;
}

#endif
