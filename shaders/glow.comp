#version 450
// Adds a sample of the light tree to the glow at points of the coarse grid: see live/glow.glsl.
#define APPROXIMATE
// The part of each period whose points take a sample.
#define PARAMETERS uvec2 size;
#include "light/emitters.glsl"
#include "live/coarse.glsl"
#include "live/gbuffer.glsl"

// Whether the sample is for the surface that the point's ambient ray has hit, which passes the light on.
layout(constant_id = SPEC_VARIANT) const bool IS_BOUNCE = false;

INPUT(rgba32ui) uimage2DArray bounces;
OUTPUT(rgba16f) image2D glow;

// These select Sobol sequences. The values are arbitrary.
const uint CHOICE_SEED = IS_BOUNCE ? 17 : 13;
const uint POINT_SEED = IS_BOUNCE ? 23 : 19;
// A bounce scatters no ray of its own that could take over from an unlikely sample, so its weight is capped.
const float MAX_BOUNCE_WEIGHT = 3;

void main() {
    ivec2 point = interleaved_point(pass.size);
    if (any(greaterThanEqual(point, coarse_size()))) return;
    Geometry surface = load_geometry(2 * point);
    float t = camera_distance(surface.position);
    vec3 weight = vec3(AMBIENT_PERIOD * AMBIENT_PERIOD / (pass.size.x * pass.size.y));
    if (IS_BOUNCE) {
        surface = unpack_geometry(imageLoad(bounces, ivec3(point, 0)));
        weight *= uintBitsToFloat(imageLoad(bounces, ivec3(point, 1)).rgb);
    }
    if (is_sky(t) || weight == vec3(0)) return;
    EmitterSample aim = sample_emitters(Receiver(surface.position, surface.normal),
        interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, CHOICE_SEED).x,
        interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, POINT_SEED));
    float cosine = dot(surface.normal, aim.direction);
    if (!(aim.density > 0 && cosine > 0)) return;
    weight *= IS_BOUNCE ? min(cosine / aim.density, MAX_BOUNCE_WEIGHT)
        : cosine / aim.density * power_heuristic(aim.density, cosine);
    ray_cone = secondary_cone(vec2(point), t, pixel_footprint(2));
    vec4 light = imageLoad(glow, point) + vec4(weight * trace_emitter_sample(surface.position, aim), 0);
    imageStore(glow, point, min(light, MAX_AMBIENT));
    flush_counters();
}
