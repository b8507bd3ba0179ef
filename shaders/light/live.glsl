// `live`: one sample of the picture, with nothing random in it.
#include "light/direct.glsl"
#include "light/likeness.glsl"

// A reflection, or several panes of glass.
const int SEGMENTS = GLASS ? 5 : GLOSS ? 2 : 1;

// A sample that is off the pixel's centre may see another surface, so it asks the four pixels around it.
vec4 ambient_at(vec2 point, Surface surface, float t) {
    float total = 1e-4;
    vec4 sum = vec4(0.7 * total);
    for (int index = 0; index < 4; index++) {
        ivec2 other = clamp(ivec2(floor(point - 0.5)) + ivec2(index & 1, index >> 1), ivec2(0), picture_size() - 1);
        vec2 nearness = 1.05 - abs(vec2(other) + 0.5 - point);
        float weight = likeness(surface.position, surface.normal, t, imageLoad(guide, other), vec2(other) + 0.5);
        sum += nearness.x * nearness.y * weight * imageLoad(ambient, other);
        total += nearness.x * nearness.y * weight;
    }
    return sum / total * vec4(open_ambient(surface.normal) + 0.02, 1);
}

// `grain` is the size of the detail that is seen, in pixels.
vec4 live(vec2 point, ivec2 pixel, out float grain) {
    Ray ray = camera_ray(point);
    Path path = Path(vec3(0), vec3(1));
    float t_min = camera_start(point, pixel);
    bool is_mirrored = false;
    grain = FAR;
    for (int segment = 0; segment < SEGMENTS; segment++, t_min = 0) {
        Hit hit = trace(ray, t_min);
        if (TRANSPARENT && segment == 0 && hit.instance == NO_INSTANCE) return vec4(0);
        cross_air(path, ray, hit);
        if (hit.instance == NO_INSTANCE) {
            path.light += path.throughput * (sky(ray.direction) + (is_mirrored ? vec3(0) : sun_disc(ray.direction)));
            break;
        }
        Surface surface = world_surface(ray, hit);
        Material material = surface.material;
        vec3 around = open_ambient(surface.normal) * (hit.instance == GROUND ? 0.95 : 0.7);
        Shadows shadows = Shadows(true, vec2(0), FAR, 1);
        if (segment == 0) {
            vec4 gathered = ambient_at(point, surface, hit.t);
            around = gathered.rgb;
            // The hard and the soft ray overlap, or a thin wall could pass between them.
            shadows = Shadows(true, vec2(0), 1.5 * soft_shadow_distance(hit.t), gathered.a);
            grain = surface.grain / footprint(hit.t);
            // Rays have found the shade at large. This draws it into the corners, where voxels are big enough to show it.
            if (hit.instance != GROUND) around *= mix(1, openness(hit, surface), 0.55 * smoothstep(1, 5, grain));
        }
        Lobes shares = lobes(material, -dot(ray.direction, surface.normal));
        vec3 mirror = reflect(ray.direction, surface.normal);
        bool passes = GLASS && material.glass > 0 && segment < SEGMENTS - 1;
        // The rougher a surface, the more of its reflection is just the light around it.
        float sharpness = passes || is_mirrored || segment == SEGMENTS - 1 ? 0 : 1 - smoothstep(0.05, 0.65, material.roughness);
        vec3 blurred = around * mix(open_ambient(mirror) / (open_ambient(surface.normal) + 0.02), vec3(1), material.roughness);

        path.light += path.throughput * (material.color * material.emission + direct(surface, shares, -ray.direction, shadows)
            + around * (shares.scattered + (passes ? vec3(0) : shares.passed)) + blurred * shares.mirrored * (1 - sharpness));
        path.throughput *= passes ? shares.passed : shares.mirrored * sharpness;
        if (max3(path.throughput) < 0.004) break;
        is_mirrored = is_mirrored || !passes;
        ray = passes ? refracted(ray, hit, surface, surface.normal) : Ray(surface.position + surface.lift, mirror);
    }
    return vec4(path.light, 1);
}
