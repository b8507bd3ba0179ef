// The Hyper Octree's level of detail: a ray stops at a node that is narrower than its cone, and takes the node's
// summary for its voxels. src/codec/hyper/summary.rs makes those.
#include "surface.glsl"
#include "voxels/hyper.glsl"

const bool HAS_LOD = LOD && LAYOUT == LAYOUT_HYPER;

bool is_coarse(uvec2 leaf) {
    return HAS_LOD && leaf.y >= HYPER_COARSE;
}

// In cells.
int coarse_side(uvec2 leaf) {
    return 4 << (leaf.y - HYPER_COARSE);
}

// Of the node's paint, which its shares follow.
uint summary_address(uint node) {
    return node + HYPER_MASK_WORDS;
}

// The first three are the coverage along each axis, and the second three the area that faces along it.
vec3 summary_shares(uint bits, uint which) {
    const uint FULL = (1 << HYPER_SHARE_BITS) - 1;
    return vec3(uvec3(bits) >> HYPER_SHARE_BITS * (3 * which + uvec3(0, 1, 2)) & FULL) / FULL;
}

// Coverage adds up with the way that a ray makes along each axis. So a wall stops nearly all rays,
// and a sparse node stops only some of the rays.
bool lod_trace(inout Walk walk, Instance instance, out uvec2 leaf) {
    vec2 width = instance.material.z > 0 ? vec2(0) : vec2(ray_cone.width, ray_cone.spread) * length(walk.direction);
    // Its place shifts the threshold, so that one instance's gaps do not line up with the next one's.
    float remaining = fract(ray_cone.threshold + dot(transpose(instance.to_cells)[3], vec3(0.0013, 0.0017, 0.0021)));
    while (hyper_trace(walk, instance, width, leaf)) {
        if (!is_coarse(leaf)) return true;
        uint shares = word(summary_address(leaf.x) + 1);
        if (shares >= HYPER_EXACT_FLAG) {
            width = vec2(0);
            continue;
        }
        Walk after = walk;
        int side = coarse_side(leaf);
        walk_leave(after, side - 1);
        // The whole way through the node counts, even where the instance's box has cut it short.
        float entry = max(max3((vec3(walk.cell & -side) - walk.origin) * walk.inverse), 0);
        vec3 coverage = summary_shares(shares, 0);
        // A ray may only clip the nodes that hold a wall, so those that look like one count for more.
        remaining -= dot(coverage, walk.direction) * (after.t - entry) / side * (1 + 3 * max3(coverage));
        if (remaining < 0) return true;
        walk = after;
        if (walk_ended(walk)) break;
    }
    return false;
}

// Gives a surface the mean normal of the node's faces that the ray sees. Other rays start a node away from it.
// Returns the share of its colour that is left by the shade which those faces cast on each other.
float coarsen(inout Surface surface, Ray local, Instance instance, uvec2 leaf, uint shares) {
    vec3 seen = -local.direction * summary_shares(shares, 1) / length(local.direction);
    // A full node has no faces inside, and shows its own.
    surface.normal = normalize(mat3(instance.to_cells) * seen * surface.grain + 0.02 * surface.normal);
    surface.lift = surface.normal * surface.grain * coarse_side(leaf) * 1.8;
    // Flat ground has one kind of face, and a staircase two or three.
    return mix(1, (length(seen) + 1e-3) / (dot(abs(seen), vec3(1)) + 1e-3), 0.45);
}
