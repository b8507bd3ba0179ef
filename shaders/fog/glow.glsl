// The light of glowing surfaces that fog scatters into a ray, in `film`. It descends the light tree by each node's
// light along the whole ray, and then samples the fog as for a lamp in the leaf's place.
#ifndef FOG_GLOW_GLSL
#define FOG_GLOW_GLSL

#include "fog/scattering.glsl"
#include "light/emitters.glsl"

// The integral of the inverse square law along the ray.
float importance_along(Ray ray, float t_max, float power, vec3 centre, float radius) {
    LampSpan span = lamp_span(ray, t_max, centre, radius);
    // The angles can round to the same value, and no node may be ruled out.
    const float MIN_ANGLE = 1e-5;
    return power * max(span.angles.y - span.angles.x, MIN_ANGLE) / span.height;
}

float sphere_importance_along(Ray ray, float t_max, uint node) {
    uvec4 words = emitter_texel(node);
    return importance_along(ray, t_max, uintBitsToFloat(words.w & ~LOW_HALF), uintBitsToFloat(words.xyz),
        0.5 * uintBitsToFloat(words.w << HALF_BITS));
}

float box_importance_along(Ray ray, float t_max, EmitterBox box) {
    return importance_along(ray, t_max, box_power(box), 0.5 * (box.low + box.high), 0.25 * distance(box.low, box.high));
}

// Returns whether the second of two children is chosen, and multiplies `probability` by the chance of the choice.
bool choose_child(float first, float second, inout float random, inout float probability) {
    vec2 chances = child_probabilities(first, second);
    bool is_second = picks_second(chances, random);
    probability *= is_second ? chances.y : chances.x;
    return is_second;
}

// `random` chooses the leaf and the point of the fog, and `face_point` the point on the leaf.
vec3 sample_glow_scattering(Ray ray, float t_max, vec2 random, vec2 face_point) {
    t_max = min(t_max, MAX_FOG_DISTANCE);
    float probability = 1;
    uint node = BVH_ROOT;
    while (!SINGLE_INSTANCE && node < frame.emitter_count) {
        node = 2 * node + uint(choose_child(sphere_importance_along(ray, t_max, 2 * node),
            sphere_importance_along(ray, t_max, 2 * node + 1), random.x, probability));
    }
    GlowingInstance target = load_glowing_instance(node);
    Instance instance = load_instance(target.instance);
    Ray local = ray_in_cells(ray, instance);
    float scale = length(local.direction);
    local.direction /= scale;
    EmitterBox box = load_emitter_box(target.root);
    while (!is_leaf(box)) {
        uint children = target.root + (box.link & EMITTER_LEAF - 1);
        box = load_emitter_box(children + uint(choose_child(
            box_importance_along(local, scale * t_max, load_emitter_box(children)),
            box_importance_along(local, scale * t_max, load_emitter_box(children + 1)), random.x, probability)));
    }

    LampSpan span = lamp_span(local, scale * t_max, 0.5 * (box.low + box.high), 0.25 * distance(box.low, box.high));
    span = LampSpan(span.closest / scale, span.height / scale, span.angles);
    FogSample point = sample_lamplit_fog(ray, t_max, span, random.y);
    vec3 origin = ray.origin + point.t * ray.direction;
    EmitterSample aim = aim_at_leaf(target, instance.to_cells, box, vec4(origin, 1) * instance.to_cells, probability,
        random.x, face_point);
    if (!(aim.density > 0)) return vec3(0);
    return point.weight * phase(ray, aim.direction) / aim.density * trace_emitter_sample(origin, aim);
}

#endif
