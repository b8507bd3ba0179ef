// Glowing surfaces as lights. The light tree chooses a box, a ray aims at a point of that box, and whatever glows where
// the ray hits inside the box is the sample. So all kinds of geometry are sampled alike, and a box that fits badly
// costs noise but no accuracy. Multiple importance sampling (Veach and Guibas, 1995) joins this with the rays that a
// surface scatters.
#ifndef EMITTERS_GLSL
#define EMITTERS_GLSL

#include "light/direct.glsl"
#include "light/light_tree.glsl"

struct EmitterSample {
    vec3 direction;
    // The probability density of the direction, times pi as in bsdf.glsl. It is 0 if there is no sample.
    float density;
    GlowingInstance target;
    // The box of the leaf, packed as an instance's bounds are.
    uvec3 bounds;
};

// The weight of a sample that was drawn with the density `own`, if another technique has the density `other`.
float power_heuristic(float own, float other) {
    float ratio = other / own;
    return 1 / (1 + ratio * ratio);
}

Receiver receiver_in_cells(Receiver receiver, mat3x4 to_cells) {
    // A normal transforms by the inverse transpose.
    return Receiver(vec4(receiver.position, 1) * to_cells, normalize(inverse(mat3(to_cells)) * receiver.normal));
}

// Returns the probability of each of the up to three faces of a leaf that look towards a point, by its solid angle.
vec3 face_probabilities(EmitterBox leaf, vec3 point) {
    vec3 size = leaf.high - leaf.low, areas = size.yzx * size.zxy, heights = heights_above_faces(leaf, point);
    vec3 offset = point - 0.5 * (leaf.low + leaf.high);
    vec3 squared_distances = dot(offset, offset) - offset * offset + heights * heights + areas / PI;
    vec3 solid_angles = areas * heights * inversesqrt(squared_distances) / squared_distances;
    return solid_angles / max(solid_angles.x + solid_angles.y + solid_angles.z, MIN_IMPORTANCE);
}

// Returns the density, times pi, of aiming at `target` on the face of a leaf that `axis` points across. Both points are
// in cell space, and the density is over directions in world space.
float face_density(EmitterBox leaf, vec3 axis, vec3 point, vec3 target, float world_distance, mat3x4 to_cells) {
    vec3 size = leaf.high - leaf.low;
    // The cone from the point to the face has this volume in world space, times 3.
    float volume = dot(size.yzx * size.zxy * abs(target - point), axis) / abs(determinant(mat3(to_cells)));
    return PI * dot(face_probabilities(leaf, point), axis) * world_distance * world_distance * world_distance
        / max(volume, MIN_IMPORTANCE);
}

// Aims from `origin`, in cell space, at a leaf that was chosen with `probability`.
EmitterSample aim_at_leaf(GlowingInstance target, mat3x4 to_cells, EmitterBox leaf, vec3 origin, float probability,
    float choice, vec2 random) {
    vec3 faces = face_probabilities(leaf, origin);
    vec3 axis = choice < faces.x ? vec3(1, 0, 0) : choice < faces.x + faces.y ? vec3(0, 1, 0) : vec3(0, 0, 1);
    vec3 point = mix(leaf.low, leaf.high,
        axis * step(leaf.high, origin) + axis.zxy * random.x + axis.yzx * random.y);
    vec3 offset = (point - origin) * inverse(mat3(to_cells));
    return EmitterSample(normalize(offset),
        probability * face_density(leaf, axis, origin, point, length(offset), to_cells), target,
        uvec3(leaf.low) | uvec3(leaf.high) << HALF_BITS);
}

// `choice` picks the box and its face, and `random` the point on that face.
EmitterSample sample_emitters(Receiver receiver, float choice, vec2 random) {
    float probability = 1;
    GlowingInstance target = load_glowing_instance(descend_to_instance(receiver, 0, choice, probability));
    mat3x4 to_cells = load_instance(target.instance).to_cells;
    Receiver local = receiver_in_cells(receiver, to_cells);
    EmitterBox leaf = descend_to_leaf(target.root, local, true, ivec3(0), choice, probability);
    return aim_at_leaf(target, to_cells, leaf, local.position, probability, choice, random);
}

// Returns the radiance that a sample brings from its box. Glass on the way tints the light without bending it.
vec3 trace_emitter_sample(vec3 origin, EmitterSample aim) {
    Ray ray = Ray(origin, aim.direction);
    vec3 light = vec3(0), tint = vec3(aim.target.weight);
    float t = 0;
    for (int pane = 0; pane < MAX_PANES; pane++) {
        Hit hit = trace(ray, RayStart(t, BVH_ROOT));
        if (hit.instance >= GROUND) break;
        if (hit.instance == aim.target.instance
            && contains(vec3(aim.bounds & LOW_HALF), vec3(aim.bounds >> HALF_BITS), hit_cell(ray, hit))) {
            Material material = surface_at(ray, hit).material;
            light += tint * material.color * material.emission * fog_transmittance(ray, hit.t);
        }
        if (!GLASS) break;
        tint *= transmit_shadow(ray, hit, t);
        if (tint == vec3(0)) break;
    }
    return light;
}

// Returns the weight of the glow that a scattered ray has found at `hit`. The ray left `receiver`, which lies on
// its line, with the density `scatter_density`.
float scattered_emission_weight(Receiver receiver, float scatter_density, Ray ray, Hit hit) {
    uint node = emitter_node(hit.instance);
    // A glowing instance that is not in the tree is all lamps in `live`, and has no emitters to sample in `film`.
    if (node == 0) return float(frame.box_light_count == 0);
    float probability = 1, unused = 0;
    descend_to_instance(receiver, node, unused, probability);
    GlowingInstance target = load_glowing_instance(node);
    mat3x4 to_cells = load_instance(hit.instance).to_cells;
    Receiver local = receiver_in_cells(receiver, to_cells);
    ivec3 cell = hit_cell(ray, hit);
    EmitterBox leaf = descend_to_leaf(target.root, local, false, cell, unused, probability);

    Ray straight = Ray(local.position, vec4(ray.direction, 0) * to_cells);
    vec4 face = entry_face(straight, leaf.low, leaf.high);
    float t = -dot(face, vec4(straight.origin, 1)) / dot(face.xyz, straight.direction);
    float density = probability
        * face_density(leaf, face.xyz, local.position, straight.origin + t * straight.direction, t, to_cells);
    bool can_be_sampled = contains(leaf.low, leaf.high, cell) && density > 0;
    return target.weight * (can_be_sampled ? power_heuristic(scatter_density, density) : 1);
}

#endif
