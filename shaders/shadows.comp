#version 450
// Finds which lights reach each point of the coarse grid. One that is too far off to show counts as dark, so the
// pixels around skip it.
#include "live/shading.glsl"

INPUT(rgba16f) image2D ambient;

void main() {
    ivec2 point = this_point();
    if (!in_pass(point)) return;
    Geometry own = load_geometry(2 * point);
    vec4 soft = imageLoad(ambient, point);
    // Where no point has cast a ray to the sun, a pixel that faces it finds it in the open.
    soft.a = abs(soft.a);
    Lighting lighting = Lighting(soft.rgb, soft.a, Lights(0), Lights(0));
    float t = depth_of(own.position), negligible = NEGLIGIBLE / max3(frame.grade.gain);
    // Beside the ambient light, the shadow of a light that is fainter than this would not be seen.
    float faint = FAINT * max3(soft.rgb * open_ambient(own.normal));
    ray_cone = secondary_cone(vec2(point), t, footprint(2));

    Lights doubts = Lights(0);
    for (uint light = 0; light < light_count() && !is_sky(t); light++) {
        Incident incident = from_light(light, own.position);
        float strength = max3(incident.light) * (light == 0 ? soft.a : 1);
        if (max3(incident.light) < negligible) lighting.dark |= only(light);
        else if (strength * dot(own.normal, incident.way) > faint) doubts |= only(light);
    }
    while (doubts != Lights(0)) {
        uint light = first_of(doubts);
        doubts &= ~only(light);
        find_out(lighting, light, from_light(light, own.position), own.position, hard_shadow_reach(t));
        break_early(doubts == Lights(0));
    }
    store_lighting(point, lighting);
    report_work();
}
