// Lighting a sample from the four pixels around it.
#include "live/specular.glsl"

// Of the light that reaches a pixel through glass. Alpha is 0 where none does.
INPUT(rgba8) image2D tints;

// A light gets a ray if the variance of a guess at it is more than this share of the ambient light.
const float FAINT_BETWEEN = 0.13;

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

// All but the reflections, with no ray. If it `may_doubt`, it leaves out the lights that the pixels are split on.
// `guessed` is how much it has taken from lights that no pixel knows about.
vec4 shade_between(Fragment fragment, View view, vec2 point, vec4 weights, bool may_doubt, out Lighting lighting, out Lights doubts, out float guessed) {
    vec4 soft = vec4(0.7e-6), tint = vec4(0);
    Lights lit[4], dark[4];
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = corner_around(point - 0.5, corner, picture_size() - 1);
        lighting = load_lighting(pixel);
        if (GLASS) tint += weights[corner] * imageLoad(tints, pixel);
        soft += weights[corner] * vec4(lighting.ambient, lighting.far_sun);
        lit[corner] = lighting.lit, dark[corner] = lighting.dark;
    }
    float total = dot(weights, vec4(1)) + 1e-6;
    soft /= total;
    lighting = Lighting(soft.rgb, soft.a, Lights(0), Lights(0));
    doubts = Lights(0);
    guessed = 0;
    vec4 sum = indirect_light(fragment, view, soft.rgb);
    float faint = FAINT_BETWEEN * max3(sum.rgb);
    // A guess must not let a light leak into its shadow, where some pixels face away from it and so have no say.
    Lights blocked = (dark[0] | dark[1] | dark[2] | dark[3]) & ~(lit[0] | lit[1] | lit[2] | lit[3]);
    if (GLASS && tint.a > 0) blocked = dark[0] & dark[1] & dark[2] & dark[3];
    for (uint light = 0; light < light_count(); light++) {
        if (has(blocked, light)) continue;
        // The weights of the pixels that see it, and of those that do not.
        vec2 votes = vec2(0);
        [[unroll]] for (int corner = 0; corner < 4; corner++) votes += weights[corner] * vec2(has(lit[corner], light), has(dark[corner], light));
        // The other pixels may see it through glass. If none knows, it is likelier seen.
        float tinted = GLASS ? min(total - votes.x - votes.y, tint.a) : 0;
        bool is_unknown = votes.x + votes.y + tinted == 0;
        votes += vec2(0.05, 0.02) * (1 - tinted / total);
        float seen = (votes.x + tinted) / (votes.x + votes.y + tinted);
        vec3 arriving = GLASS ? (votes.x + tinted * tint.rgb / max(tint.a, 1e-6)) / (votes.x + votes.y + tinted) : vec3(seen);
        vec3 added = unshadowed(from_light(light, fragment.position), light, fragment, view.shares, -view.ray.direction, soft.a);
        if (may_doubt && seen * (1 - seen) * max3(added) > faint) doubts |= only(light);
        else sum.rgb += arriving * added;
        if (is_unknown) guessed += seen * max3(added);
    }
    return sum;
}

// The light along the mirrored or refracted ray.
vec3 reflection_between(Fragment fragment, View view, vec2 point, vec4 weights) {
    if (!GLOSS && !GLASS) return vec3(0);
    vec4 sum = 0.01 * vec4(unshaded_reflection(fragment, view), 1);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec4 there = imageLoad(specular, corner_around(point - 0.5, corner, picture_size() - 1));
        sum += there.a > 0 ? weights[corner] * vec4(there.rgb, 1) : vec4(0);
    }
    return sum.rgb / sum.a;
}
