#version 450
// One step of the blur of rough reflections: an a-trous filter whose stride halves from step to step.
//
// Two points exchange light by as much as the narrower of their lobes has at that distance. So a reflection stays sharp
// where it touches its object, and spreads over the sky's by its own radius. The taps follow the lobe's axes.
#define PARAMETERS int stride;
#include "live/rough.glsl"
#include "queue.glsl"

INPUT(rgba16f) image2D source;
OUTPUT(rgba16f) writeonly image2D blurred;

// GGX's tail falls with the square of the distance. A step is taken in full up to this multiple of the lobe's radius.
const float CORE = 0.8;
// A step that would exchange less than this is skipped.
const float MIN_EXCHANGE = 1e-3;
// A parallel face counts as the same surface up to this many pixels off its plane, plus this fraction of the radius.
const float PLANE_PIXELS = 1, PLANE_FRACTION = 0.1;
// Avoids 0 / 0.
const float MIN_SQUARE = 1e-12;

// Returns how much of a step is taken for a lobe of some radius, on each of its axes.
vec2 exchange(vec2 radii) {
    vec2 relative = CORE * radii / (2 * pass.stride);
    return min(relative * relative, 1);
}

vec3 blur(ivec2 point, vec4 centre) {
    Fragment fragment = load_fragment(2 * point);
    Geometry surface = fragment_geometry(fragment);
    float t = camera_distance(surface.position), alpha = fragment.material.roughness * fragment.material.roughness;
    // The lobe is longest along the normal's image. Across that, it narrows with the cosine of the view.
    vec3 direction = (surface.position - frame.lens.eye) / t;
    float cosine = abs(dot(direction, surface.normal));
    vec3 forward = cross(frame.lens.right, frame.lens.down);
    vec3 in_picture = surface.normal * dot(direction, forward) - direction * dot(surface.normal, forward);
    vec2 axis = in_picture * mat2x3(frame.lens.right, frame.lens.down);
    axis = dot(axis, axis) > 0 ? axis / max(abs(axis.x), abs(axis.y)) : vec2(1, 0);
    axis = normalize(axis) * pass.stride;

    vec3 sum = vec3(0);
    float total = 0;
    [[unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 offset = ivec2(tap % 3, tap / 3) - 1;
        if (offset == ivec2(0)) continue;
        ivec2 other = point + offset.x * ivec2(round(axis)) + offset.y * ivec2(round(vec2(-axis.y, axis.x)));
        other = clamp(other, ivec2(0), coarse_size() - 1);
        vec4 light = imageLoad(source, other);
        Geometry neighbour = load_geometry(2 * other);
        float radius = min(centre.a, light.a);
        vec2 sides = exchange(radius * vec2(1, cosine)) / 4;
        vec2 weights = mix(sides, 1 - 2 * sides, equal(offset, ivec2(0)));
        // On a curved surface, the lobe ends where the normal has turned by about alpha.
        vec3 turn = neighbour.normal - surface.normal;
        float weight = weights.x * weights.y * min(alpha * alpha / max(dot(turn, turn), MIN_SQUARE), 1)
            * float(dot(neighbour.normal, surface.normal) > PARALLEL_COSINE)
            * clamp(2 - plane_distance(surface, pixel_footprint(t), neighbour)
                / (PLANE_PIXELS + PLANE_FRACTION * min(radius, 2 * pass.stride)), 0, 1);
        sum += weight * light.rgb;
        total += weight;
    }
    return sum + max(1 - total, 0) * centre.rgb;
}

void main() {
    ivec2 pixel = dequeue();
    if (!in_traced_image(pixel)) return;
    vec4 centre = imageLoad(source, pixel / 2);
    if (exchange(centre.aa).x > MIN_EXCHANGE) centre.rgb = blur(pixel / 2, centre);
    imageStore(blurred, pixel / 2, centre);
}
