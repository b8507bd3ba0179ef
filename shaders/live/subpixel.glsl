// Shades an anti-aliasing sample by interpolating the lighting of the four pixels around it.
#include "live/specular.glsl"

// The tint of the direct light that reaches each pixel through glass. Alpha is 0 where none does.
INPUT(rgba8) image2D shadow_tints;

// A light gets a shadow ray if the variance of its interpolated contribution is more than this fraction of the indirect
// light.
const float MAX_SUBPIXEL_VARIANCE = 0.13;
// A pixel on the sample's own surface counts this many times as much as another.
const int SAME_SURFACE_WEIGHT = 4;
// The votes for lit and for shadowed that each light starts with. If no pixel knows, it is more likely lit.
const vec2 PRIOR_VOTES = vec2(0.05, 0.02);
// The weight of an estimated reflection, which takes over where no pixel has a traced one.
const float ESTIMATED_REFLECTION_WEIGHT = 0.01;

// Returns the weights of the four pixels around a sample. A surface that none of them sees is too small to show shadows
// of its own, and takes those of the other surfaces.
vec4 corner_weights(Fragment fragment, EyeTerms view, vec2 point) {
    Geometry surface = fragment_geometry(fragment);
    float pixel_size = pixel_footprint(view.t);
    vec4 weights;
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = grid_corner(point - 0.5, corner, traced_size() - 1);
        Geometry neighbour = load_geometry(pixel);
        weights[corner] = bilinear_weight(point - 0.5, pixel) * edge_weight(surface, pixel_size, neighbour)
            * (is_same_surface(surface, pixel_size, neighbour, 1) ? SAME_SURFACE_WEIGHT : 1);
    }
    return weights;
}

// Returns a sample's radiance without reflections, and casts no ray. If the caller `may_trace`, the lights on which the
// pixels disagree are left out and put in `unresolved`. `guessed` gets the radiance that was added for lights about
// which no pixel knows.
vec4 shade_subpixel(Fragment fragment, EyeTerms view, vec2 point, vec4 weights, bool may_trace, out Lighting lighting,
    out LightSet unresolved, out float guessed) {
    vec4 low_frequency = vec4(FALLBACK_AMBIENT * MIN_WEIGHT), tint = vec4(0);
    LampChannels lamp_soft_shadows = LampChannels(0);
    LightSet lit[4], shadowed[4];
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 pixel = grid_corner(point - 0.5, corner, traced_size() - 1);
        lighting = load_lighting(pixel);
        if (GLASS) tint += weights[corner] * imageLoad(shadow_tints, pixel);
        low_frequency += weights[corner] * vec4(lighting.ambient, lighting.soft_shadow);
        lamp_soft_shadows += weights[corner] * unpack_channels(lighting.lamp_soft_shadows);
        lit[corner] = lighting.lit, shadowed[corner] = lighting.shadowed;
    }
    float total = dot(weights, vec4(1)) + MIN_WEIGHT;
    low_frequency /= total;
    lighting = Lighting(low_frequency.rgb, low_frequency.a, pack_channels(lamp_soft_shadows / total), LightSet(0),
        LightSet(0));
    unresolved = LightSet(0);
    guessed = 0;
    vec4 sum = indirect_light(fragment, view, low_frequency.rgb);
    float threshold = MAX_SUBPIXEL_VARIANCE * max3(sum.rgb);
    // Pixels that face away from a light cast no vote on it. So that it does not leak into its shadow there, a light is
    // skipped if some pixel is shadowed from it and none is lit.
    LightSet occluded = (shadowed[0] | shadowed[1] | shadowed[2] | shadowed[3]) & ~(lit[0] | lit[1] | lit[2] | lit[3]);
    if (GLASS && tint.a > 0) occluded = shadowed[0] & shadowed[1] & shadowed[2] & shadowed[3];
    for (uint light = 0; light < light_count(); light++) {
        if (has_light(occluded, light)) continue;
        // The total weights of the pixels that are lit by this light, and of those that are shadowed from it.
        vec2 votes = vec2(0);
        [[unroll]] for (int corner = 0; corner < 4; corner++) {
            votes += weights[corner] * vec2(has_light(lit[corner], light), has_light(shadowed[corner], light));
        }
        // The remaining pixels may see the light through glass.
        float tinted = GLASS ? min(total - votes.x - votes.y, tint.a) : 0;
        bool is_unknown = votes.x + votes.y + tinted == 0;
        votes += PRIOR_VOTES * (1 - tinted / total);
        float visibility = (votes.x + tinted) / (votes.x + votes.y + tinted);
        vec3 incoming = GLASS ? (votes.x + tinted * tint.rgb / max(tint.a, MIN_WEIGHT)) / (votes.x + votes.y + tinted)
            : vec3(visibility);
        vec3 contribution = unshadowed_radiance(sample_light(light, fragment.position), light, fragment, view.lobes,
            -view.ray.direction, lighting);
        if (may_trace && visibility * (1 - visibility) * max3(contribution) > threshold) unresolved |= light_bit(light);
        else sum.rgb += incoming * contribution;
        if (is_unknown) guessed += visibility * max3(contribution);
    }
    return sum;
}

// Interpolates the radiance that arrives along the reflected or refracted ray.
vec3 interpolate_reflection(Fragment fragment, EyeTerms view, vec2 point, vec4 weights) {
    if (!GLOSSY && !GLASS) return vec3(0);
    vec4 sum = ESTIMATED_REFLECTION_WEIGHT * vec4(estimate_reflection(fragment, view), 1);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec4 neighbour = imageLoad(specular, grid_corner(point - 0.5, corner, traced_size() - 1));
        sum += neighbour.a > 0 ? weights[corner] * vec4(neighbour.rgb, 1) : vec4(0);
    }
    return sum.rgb / sum.a;
}
