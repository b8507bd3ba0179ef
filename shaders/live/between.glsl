// Lighting a sample from the four pixels around it.
#include "live/specular.glsl"

// How much each pixel counts, which is most if it is on the sample's own surface. A surface that no pixel sees is
// too small to show shadows of its own, and takes those of the others.
vec4 corner_weights(Fragment fragment, View view, vec2 point) {
    Geometry own = geometry_of(fragment);
    float pixel_size = footprint(view.t);
    vec4 weights;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = corner_around(point - 0.5, corner, picture_size() - 1);
        Geometry there = load_geometry(other);
        weights[corner] = bilinear_weight(point - 0.5, other) * likeness(own, pixel_size, there) * (is_same_surface(own, pixel_size, there, 1) ? 4 : 1);
    }
    return weights;
}

// All but the reflections, with no ray.
vec4 shade_between(Fragment fragment, View view, vec2 point, vec4 weights) {
    vec4 soft = vec4(0.7e-6);
    Lights lit[4], dark[4];
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        Lighting lighting = load_lighting(corner_around(point - 0.5, corner, picture_size() - 1));
        soft += weights[corner] * vec4(lighting.ambient, lighting.far_sun);
        lit[corner] = lighting.lit, dark[corner] = lighting.dark;
    }
    soft /= dot(weights, vec4(1)) + 1e-6;
    vec4 sum = indirect_light(fragment, view, soft.rgb);
    for (uint light = 0; light < light_count(); light++) {
        // The weights of the pixels that see it, and of those that do not. If none knows, it is likelier seen.
        vec2 votes = vec2(1e-9, 4e-10);
        [[unroll]] for (int corner = 0; corner < 4; corner++) votes += weights[corner] * vec2(has(lit[corner], light), has(dark[corner], light));
        float seen = votes.x / (votes.x + votes.y);
        if (seen > 1e-3) sum.rgb += seen * unshadowed(from_light(light, fragment.position), light, fragment, view.shares, -view.ray.direction, soft.a);
    }
    return sum;
}

vec4 reflection_between(Fragment fragment, View view, vec2 point, vec4 weights) {
    if (!GLOSS && !GLASS) return vec4(0);
    vec4 sum = 0.01 * vec4(unshaded_reflection(fragment, view), 1);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec4 there = imageLoad(specular, corner_around(point - 0.5, corner, picture_size() - 1));
        sum += there.a > 0 ? weights[corner] * vec4(there.rgb, 1) : vec4(0);
    }
    return vec4(specular_share(fragment, view) * sum.rgb / sum.a, 0);
}

// For a quad that lies flat on one surface: the fragment of the nearest pixel, moved along it to meet the ray.
Fragment fragment_on_plane(Ray ray, ivec2 pixel) {
    Fragment fragment = load_fragment(pixel);
    float t = dot(fragment.position - ray.origin, fragment.normal) / min(dot(ray.direction, fragment.normal), -1e-6);
    vec3 moved = ray.origin + t * ray.direction - fragment.position;
    // Rounding may have left it further off the plane than the fragment is lifted.
    fragment.position += moved - fragment.normal * dot(moved, fragment.normal);
    return fragment;
}

// For such a quad. The lights that its corners differ on are in doubt.
Lighting lighting_on_plane(vec2 point) {
    Lighting sum = Lighting(vec3(0), 0, Lights(~0u), Lights(~0u));
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        Lighting lighting = load_lighting(corner_around(point - 0.5, corner, picture_size() - 1));
        sum = Lighting(sum.ambient + lighting.ambient / 4, sum.far_sun + lighting.far_sun / 4, sum.lit & lighting.lit, sum.dark & lighting.dark);
    }
    return sum;
}
