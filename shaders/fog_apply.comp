#version 450
// Upsamples the shafts from the coarse grid, and adds them to the pixels.
#include "fog/grid.glsl"
#include "light/accumulate.glsl"

INPUT(rgba16f) image2D unshadowed_fog;
OUTPUT(rgba16f) image2D shaded;
// The light that was added, and the ray's `fog_thickness`.
OUTPUT(rgba16f) writeonly image2D shafts;

// A pixel looks further afield if its four grid points have less weight than this.
const float MIN_SIMILARITY = 0.2;
// The lamps' light is interpolated only if that gives the pixel's own thickness to within this.
const float MAX_THICKNESS_ERROR = 0.03;
// A colour that no sample has found takes the shadows of the others, at this weight.
const float GREY_WEIGHT = 1e-3;

void main() {
    ivec2 pixel = invocation_point(), last = coarse_size() - 1;
    if (!in_pass(pixel)) return;
    Ray ray = camera_ray(sample_point(pixel));
    float t = ray_length(pixel), total = MIN_FOG;
    FogShadow sum = FogShadow(vec3(0), vec3(0), fog_thickness(ray, t));
    vec4 whole = vec4(0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 other = min(pixel + ivec2(corner & 1, corner >> 1) >> 1, last);
        FogShadow shadow = load_fog_shadow(other);
        float weight = fog_similarity(sum.thickness, shadow.thickness);
        add_fog_shadow(sum, shadow, weight);
        if (LAMPS) whole += weight * imageLoad(unshadowed_fog, other);
        total += weight;
    }
    whole /= total;
    for (int tap = total < MIN_SIMILARITY ? 0 : 16; tap < 16; tap++) {
        FogShadow shadow = load_fog_shadow(clamp((pixel >> 1) + ivec2(tap & 3, tap >> 2) - 1, ivec2(0), last));
        add_fog_shadow(sum, shadow, fog_similarity(sum.thickness, shadow.thickness));
    }
    if (!LAMPS || abs(whole.a - sum.thickness) > MAX_THICKNESS_ERROR) whole.rgb = unshadowed_scattering(ray, t);

    vec3 visibility = (sum.shadowed + GREY_WEIGHT * light_importance(sum.shadowed))
        / max(sum.unshadowed + GREY_WEIGHT * light_importance(sum.unshadowed), MIN_FOG);
    vec4 light = sanitise(vec4(shaft_tint() * whole.rgb * visibility, sum.thickness)), base = imageLoad(shaded, pixel);
    imageStore(shafts, pixel, light);
    if (!is_catcher(load_geometry(pixel))) imageStore(shaded, pixel, sanitise(base + vec4(base.a * light.rgb, 0)));
}
