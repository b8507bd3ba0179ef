// Level of detail for the Hyper Octree's sparse voxel DAG. A ray stops at a node that is narrower than its cone, and is
// shaded with the node's prefiltered summary in place of its voxels. src/codec/hyper/summary.rs makes the summaries.
#include "surface.glsl"
#include "voxels/hyper.glsl"

const bool HAS_LOD = LOD && LAYOUT == LAYOUT_HYPER;
const uint FULL_FRACTION = (1 << HYPER_FRACTION_BITS) - 1;
// Hashes an instance's translation into an offset of the coverage threshold. The values are arbitrary.
const vec3 THRESHOLD_HASH = vec3(0.0013, 0.0017, 0.0021);
// How much more a fully covered node counts than its coverage alone says.
const float WALL_BOOST = 3;
// The weight of the node's own face in the mean normal.
const float NODE_NORMAL_WEIGHT = 0.02;
// In node sides. Secondary rays start this far off, which is just over the node's diagonal.
const float SUMMARY_RAY_OFFSET = 1.8;
// How strongly a node's faces shade each other, and a small area that avoids 0 / 0 in a node with no faces.
const float SELF_SHADOWING = 0.45;
const float MIN_AREA = 1e-3;

// Whether a hit is on an interior node rather than on a voxel.
bool is_summary_hit(uvec2 leaf) {
    return HAS_LOD && (leaf.y & HYPER_SUMMARY_FLAG) != 0;
}

// Returns the side of the hit node, in cells.
int summary_side(uvec2 leaf) {
    return 4 << (leaf.y - HYPER_SUMMARY_FLAG);
}

// Returns the address of a node's summary: its mean paint, and then a word of fractions.
uint summary_address(uint node) {
    return node + HYPER_MASK_WORDS;
}

// Returns the fraction of the rays along each axis that a node stops.
vec3 summary_coverage(uint fractions) {
    return vec3(uvec3(fractions) >> HYPER_FRACTIONS_SHIFT + HYPER_FRACTION_BITS * uvec3(0, 1, 2) & FULL_FRACTION)
        / FULL_FRACTION;
}

// Returns the area that faces along each axis, scaled so that the largest is 1. It is 0 for a node with no faces.
vec3 summary_facing(uint fractions) {
    vec2 stored = vec2(uvec2(fractions) >> HYPER_FRACTIONS_SHIFT + HYPER_FRACTION_BITS * uvec2(3, 4) & FULL_FRACTION);
    vec3 areas = vec3(stored, FULL_FRACTION - stored.x - stored.y);
    return areas.z < 0 ? vec3(0) : areas / max3(areas);
}

// Traces with stochastic coverage. Each summary adds its coverage along each axis, weighted by the distance that
// the ray travels on that axis, and the ray stops when the sum passes its threshold. So a wall stops nearly all rays,
// and a sparse node only some.
bool lod_trace(inout Dda dda, Instance instance, out uvec2 leaf) {
    // An instance that is made of glass is always traced at full detail. So is a glowing one by the rays that gather
    // its light, since its light tree knows only its voxels.
    bool is_exact = instance.material.z > 0 || IS_APPROXIMATE && EMISSIVE && instance.emission > 0;
    // A stretched node has to be narrower than the cone along its longest side.
    mat3 rows = mat3(instance.to_cells);
    float cells_per_unit = sqrt(min3(vec3(dot(rows[0], rows[0]), dot(rows[1], rows[1]), dot(rows[2], rows[2]))));
    vec2 width = is_exact ? vec2(0) : vec2(ray_cone.width, ray_cone.spread) * cells_per_unit;
    // The instance's position shifts the threshold, so that one instance's gaps do not line up with the next one's.
    float remaining = fract(ray_cone.threshold + dot(transpose(instance.to_cells)[3], THRESHOLD_HASH));
    while (hyper_trace(dda, instance, width, leaf)) {
        if (!is_summary_hit(leaf)) return true;
        uint fractions = load_word(summary_address(leaf.x) + 1);
        // A summary cannot stand for glass or emission, so the ray goes on at full detail from such a node.
        if (fractions >= HYPER_EXACT) {
            width = vec2(0);
            continue;
        }
        Dda after = dda;
        int side = summary_side(leaf);
        dda_step_cube(after, side - 1);
        // The ray's whole path through the node counts, even where the instance's bounds have cut it short.
        float entry = max(max3((vec3(dda.cell & -side) - dda.origin) * dda.inverse_direction), 0);
        vec3 coverage = summary_coverage(fractions);
        // A ray may only clip the corners of the nodes that hold a wall, so nodes of high coverage count for more.
        remaining -= dot(coverage, dda.direction) * (after.t - entry) / side * (1 + WALL_BOOST * max3(coverage));
        if (remaining < 0) return true;
        dda = after;
        if (dda_ended(dda)) break;
    }
    return false;
}

// Gives a surface the mean normal of the node's faces that the ray sees, and moves the start of secondary rays out of
// the node. Returns the fraction of the colour that is left after those faces have shaded each other.
float apply_summary(inout Surface surface, Ray local, Instance instance, uvec2 leaf, uint fractions) {
    vec3 visible_area = -local.direction * summary_facing(fractions) / length(local.direction);
    // A full node has no faces inside, so the normal of its own face is used.
    surface.normal = normalize(mat3(instance.to_cells) * visible_area * surface.feature_size
        + NODE_NORMAL_WEIGHT * surface.normal);
    surface.ray_offset = surface.normal * surface.feature_size * summary_side(leaf) * SUMMARY_RAY_OFFSET;
    // The ratio is 1 for flat ground, whose faces all point one way, and less for a staircase.
    return mix(1, (length(visible_area) + MIN_AREA) / (dot(abs(visible_area), vec3(1)) + MIN_AREA), SELF_SHADOWING);
}
