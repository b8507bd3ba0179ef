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
// The most that a bounce may add to a point, in multiples of the picture's white. More would show as a blotch.
const float MAX_BOUNCE = 2;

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
    // Each point keeps its stratum from period to period, but moves within it. The wide blur then averages many more
    // emitters than one period has points.
    float strata = pass.size.x * pass.size.y;
    float stratum = floor(strata * interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, CHOICE_SEED).x);
    float shift = fract(dither(vec2(point / int(AMBIENT_PERIOD))) + R2_STEPS.x * (stratum + frame.sample_index));
    EmitterSample aim = sample_emitters(Receiver(surface.position, surface.normal), (stratum + shift) / strata,
        interleaved_sample(point, AMBIENT_PERIOD, frame.sample_index, POINT_SEED));
    float cosine = dot(surface.normal, aim.direction);
    if (!(aim.density > 0 && cosine > 0)) return;
    // The point's ambient ray is the other technique. A bounce has none.
    weight *= cosine / aim.density * (IS_BOUNCE ? 1 : power_heuristic(aim.density, cosine));
    ray_cone = secondary_cone(vec2(point), t, pixel_footprint(2));
    vec3 light = weight * trace_emitter_sample(surface.position, aim);
    if (IS_BOUNCE) light /= max(max3(light * frame.grade.gain) / MAX_BOUNCE, 1);
    imageStore(glow, point, min(imageLoad(glow, point) + vec4(light, 0), MAX_AMBIENT));
    flush_counters();
}
