#version 450
// Takes the samples of the queued quads, with an invocation for each, since those take nearly the same way.
#include "light/exposure.glsl"
#include "live/between.glsl"
#include "live/quad.glsl"
#include "queue.glsl"
#include "starts.glsl"

layout(constant_id = SPEC_VARIANT) const uint EDGE = EDGE_OF_SURFACE;

// The layer after the samples marks the quads that have been queued again.
OUTPUT(r32ui) uimage2DArray samples;
BUFFER ShadowQuads QUEUE_MEMBERS shadow_quads;

// A sample is taken to lie at most this many pixels in front of all its quad's corners.
const float RELIEF = 4;
// If more of a sample's light than this is a guess, it could be a spark in a shadow.
const float MOST_GUESSED = 0.5;

Start sample_start(vec2 point, ivec2 quad) {
    Start start = camera_start(point, quad);
    if (!MARCHES) return start;
    float nearest = FAR;
    [[dont_unroll]] for (int corner = 0; corner < 4; corner++) {
        nearest = min(nearest, depth_of(load_geometry(corner_around(point - 0.5, corner, picture_size() - 1)).position));
    }
    return Start(max(start.t, nearest - RELIEF * footprint(nearest)), start.node);
}

// Its samples will be taken again, with shadow rays. So few need those that the first pass is compiled without.
void queue_again(ivec2 quad) {
    if (imageAtomicExchange(samples, ivec3(quad, QUAD_SAMPLES), 1) == 0) enqueue(shadow_quads, quad, QUAD_SAMPLES)
}

vec4 light_at(vec2 point, ivec2 quad) {
    Ray ray = camera_ray(point);
    ray_cone = camera_cone(point);
    Hit hit = trace(ray, sample_start(point, quad));
    Fragment fragment = fragment_at(ray, hit);
    View view = view_of(fragment, ray);
    ray_cone = secondary_cone(point, view.t, footprint(1));

    vec4 weights = corner_weights(fragment, view, point);
    Lighting lighting;
    Lights doubts;
    float guessed;
    vec4 light = shade_between(fragment, view, point, weights, EDGE == EDGE_OF_SHADOW, lighting, doubts, guessed);
    if (EDGE == EDGE_OF_SURFACE && guessed > MOST_GUESSED * max3(light.rgb)) queue_again(quad);
    vec3 share = specular_share(fragment, view);
    if (EDGE == EDGE_OF_REFLECTION) light.rgb = follow(Path(light.rgb, share), fragment, ray, hit, light.rgb);
    else light.rgb += share * reflection_between(fragment, view, point, weights);
    if (EDGE == EDGE_OF_SHADOW) add_doubtful_light(light.rgb, fragment, view.shares, -ray.direction, lighting, hard_shadow_reach(view.t), doubts);
    return light;
}

void main() {
    ivec2 quad = dequeue();
    if (!in_picture(quad)) return;
    // A quad that gets only two samples has the first and the last, which leaves each of its corners one.
    uint nth = (gl_LocalInvocationIndex & invocations_a_point() - 1) * (invocations_a_point() == QUAD_SAMPLES ? 1 : 3);
    imageStore(samples, ivec3(quad, nth), uvec4(pack_sample(storable(light_at(quad_point(quad, nth), quad)))));
    report_work();
}
