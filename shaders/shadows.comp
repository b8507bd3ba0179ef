#version 450
// Casts a shadow ray to each light from each point of the coarse grid. A light that is too far away to show is marked
// as shadowed, so that the pixels around skip it. One that is behind the surface, or faint beside the ambient light,
// gets no ray and stays unresolved. The sun is light 0.
#include "live/shading.glsl"

INPUT(rgba16f) image2D ambient;

void main() {
    ivec2 point = invocation_point();
    if (!in_pass(point)) return;
    Geometry surface = load_geometry(2 * point);
    vec4 low_frequency = imageLoad(ambient, point);
    // Turns NO_RAY into 1: where no ray to the sun was cast, a pixel that does face the sun has no soft shadow.
    low_frequency.a = abs(low_frequency.a);
    Lighting lighting = Lighting(low_frequency.rgb, low_frequency.a, uvec2(~0u), LightSet(0), LightSet(0));
    float t = camera_distance(surface.position), negligible = NEGLIGIBLE_RADIANCE / max3(frame.grade.gain);
    // The shadow of a light that is fainter than this would not show against the ambient light.
    float threshold = SHADOW_RAY_THRESHOLD * max3(low_frequency.rgb * unoccluded_ambient(surface.normal));
    // The cone widens as fast as a camera ray's that is two pixels wide, which is the spacing of the coarse grid.
    ray_cone = secondary_cone(vec2(point), t, pixel_footprint(2));

    LightSet unresolved = LightSet(0);
    for (uint light = 0; light < light_count() && !is_sky(t); light++) {
        LightSample light_sample = sample_light(light, surface.position);
        float strength = max3(light_sample.irradiance) * (light == 0 ? low_frequency.a : 1);
        if (max3(light_sample.irradiance) < negligible) lighting.shadowed |= light_bit(light);
        else if (strength * dot(surface.normal, light_sample.direction) > threshold) unresolved |= light_bit(light);
    }
    while (unresolved != LightSet(0)) {
        uint light = first_light(unresolved);
        unresolved &= ~light_bit(light);
        trace_shadow(lighting, light, sample_light(light, surface.position), surface.position, soft_penumbra(t));
        break_early(unresolved == LightSet(0));
    }
    store_lighting(point, lighting);
    flush_counters();
}
