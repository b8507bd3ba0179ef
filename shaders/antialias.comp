#version 450
// Traces and shades the anti-aliasing samples of the queued quads. Each sample has an invocation of its own, since a
// quad's rays are coherent.
#include "light/accumulate.glsl"
#include "live/subpixel.glsl"
#include "live/quad.glsl"
#include "queue.glsl"
#include "ray_start.glsl"

// The type of edge in this queue's quads. It decides whether samples cast shadow rays or trace reflections.
layout(constant_id = SPEC_VARIANT) const uint EDGE = EDGE_OF_SURFACE;

// There is a layer for each sample, and one more that marks the quads which have been queued again. For shafts and
// depth of field, the samples' distances follow.
OUTPUT(r32ui) uimage2DArray subsamples;
BUFFER ShadowQuads QUEUE_MEMBERS shadow_quads;

// A sample is assumed to lie at most this many pixel widths in front of the nearest of its quad's corners.
const float MAX_DEPTH_OFFSET = 4;
// If more than this fraction of a sample's light is guessed, it could be a false bright speck in a shadow.
const float MAX_GUESSED_FRACTION = 0.5;

// Ray marching is slow, so in a shot with distance fields or layers, the ray starts just in front of the nearest of the
// quad's four pixels.
RayStart sample_start(vec2 point, ivec2 quad) {
    RayStart start = camera_start(point, quad);
    if (!HAS_MARCHED_KIND) return start;
    float nearest = FAR;
    [[dont_unroll]] for (int corner = 0; corner < 4; corner++) {
        nearest = min(nearest,
            camera_distance(load_geometry(grid_corner(point - 0.5, corner, traced_size() - 1)).position));
    }
    return RayStart(max(start.t, nearest - MAX_DEPTH_OFFSET * pixel_footprint(nearest)), start.node);
}

// Queues a quad to be sampled again with shadow rays. Few quads need those, so the EDGE_OF_SURFACE variant is
// compiled without them.
void requeue(ivec2 quad) {
    if (imageAtomicExchange(subsamples, ivec3(quad, QUAD_SUBSAMPLES), 1) == 0)
        enqueue(shadow_quads, quad, QUAD_SUBSAMPLES)
}

vec4 shade_sample(vec2 point, ivec2 quad, uint index) {
    Ray ray = camera_ray(point);
    ray_cone = camera_cone(point);
    Hit hit = trace(ray, sample_start(point, quad));
    Fragment fragment = seen_by_camera(fragment_at(ray, hit));
    EyeTerms view = make_view(fragment, ray);
    if (SHAFTS || DEPTH_OF_FIELD) {
        imageStore(subsamples, ivec3(quad, QUAD_DISTANCE_LAYER + index), uvec4(floatBitsToUint(view.t)));
    }
    ray_cone = secondary_cone(point, view.t, pixel_footprint(1));

    vec4 weights = corner_weights(fragment, view, point);
    Lighting lighting;
    LightSet unresolved;
    float guessed;
    vec4 light = shade_subpixel(fragment, view, point, weights, EDGE == EDGE_OF_SHADOW, lighting, unresolved, guessed);
    if (EDGE == EDGE_OF_SURFACE && guessed > MAX_GUESSED_FRACTION * max3(light.rgb)) requeue(quad);
    vec3 reflection_weight = specular_weight(fragment, view);
    if (EDGE == EDGE_OF_REFLECTION) {
        if (ROUGH_GLOSS && has_blurred_reflection(fragment.material, point, weights)) {
            light.rgb += reflection_weight * interpolate_reflection(fragment, view, point, weights);
            reflection_weight = vec3(0);
        }
        float radius;
        vec3 glow_weight;
        light.rgb = trace_specular(Path(light.rgb, reflection_weight), fragment, ray, hit, light.rgb, radius,
            glow_weight);
        if (EMISSIVE) light.rgb += glow_weight * estimate_glow(lighting.ambient);
    } else {
        light.rgb += reflection_weight * interpolate_reflection(fragment, view, point, weights);
    }
    if (EDGE == EDGE_OF_SHADOW) {
        add_unresolved_light(light.rgb, fragment, view.lobes, -ray.direction, lighting, soft_penumbra(view.t),
            unresolved);
    }
    return finish_shading(fragment, light);
}

void main() {
    ivec2 quad = dequeue();
    if (!in_traced_image(quad)) return;
    // A quad with only two samples takes the samples 0 and 3. In resolve.comp, each corner uses the nearer of those.
    uint index = (gl_LocalInvocationIndex & invocations_per_point() - 1)
        * (invocations_per_point() == QUAD_SUBSAMPLES ? 1 : int(QUAD_SUBSAMPLES) - 1);
    imageStore(subsamples, ivec3(quad, index),
        uvec4(pack_sample(sanitise(shade_sample(quad_point(quad, index), quad, index)))));
    flush_counters();
}
