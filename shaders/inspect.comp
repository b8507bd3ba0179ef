#version 450
// The inspecting views, which show data rather than light. It casts one ray through the centre of each pixel of the
// queued tiles.
#include "queue.glsl"
#include "scene.glsl"
#include "ray_start.glsl"

OUTPUT(rgba8) writeonly image2D picture;

// The most translucent segments that are composited in one pixel.
const int MAX_CROSSINGS = 64;
// Avoids 0 / 0 where nothing is opaque.
const float MIN_ALPHA = 1e-6;
// Magenta marks the voxels that are reused from an earlier animation frame.
const vec4 REUSED_COLOR = vec4(1, 0, 1, 1);

// Maps 0 to 256 steps, on a log scale, to black, blue, red, yellow and white.
vec3 heat_map(uint steps) {
    float x = log2(float(1 + steps)) / 2;
    return clamp(vec3(x - 1, x - 2, min(x, 2 - x)), 0, 1) + vec3(0, 0, clamp(x - 3, 0, 1));
}

// Returns the stored albedo, with translucent layers composited over what lies behind them.
vec4 stored_color(Ray ray, Hit hit) {
    vec4 sum = vec4(0);
    for (int crossings = 0; crossings < MAX_CROSSINGS && hit.instance != NO_INSTANCE; crossings++) {
        Surface surface = surface_at(ray, hit);
        float transmittance = GLASS && surface.material.is_medium ? surface.material.glass : 0;
        sum += (1 - sum.a) * (1 - transmittance) * vec4(surface.albedo, 1);
        if (!GLASS || (KINDS >> KIND_LAYERS & 1) == 0 || transmittance == 0) break;
        ray.origin += hit.t * ray.direction;
        refract_through(ray, hit, 1);
        hit = nearest_hit(ray, AT_ORIGIN, FAR);
    }
    return vec4(sum.rgb / max(sum.a, MIN_ALPHA), sum.a);
}

vec4 inspect(ivec2 pixel) {
    vec2 centre = vec2(pixel) + 0.5;
    Ray ray = camera_ray(centre);
    Hit hit = nearest_hit(ray, camera_start(centre, pixel), FAR);
    if (VIEW == VIEW_STEPS) return vec4(heat_map(steps_taken), 1);
    if (hit.instance == NO_INSTANCE) return vec4(0);
    if (VIEW == VIEW_DEPTH) return vec4(vec3(1 - hit.t / frame.far_distance), 1);
    if (VIEW == VIEW_REUSE && is_reused(hit)) return REUSED_COLOR;
    return VIEW == VIEW_NORMAL ? vec4(0.5 + 0.5 * surface_at(ray, hit).normal, 1) : stored_color(ray, hit);
}

void main() {
    ivec2 pixel = point_in_tile(dequeue());
    if (!in_traced_image(pixel)) return;
    imageStore(picture, pixel, inspect(pixel));
    flush_counters();
}
