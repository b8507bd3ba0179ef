// Painted meshes as a kind of geometry: what scene.glsl asks of them. src/codec/mesh_colors/words.rs has the layout.
#include "cone.glsl"
#include "surface.glsl"

const uint MESH_ADDRESS = MESH_LEAF - 1;
// Only a heap of overlapping faces makes a ray test this many. It gives up there, rather than stall the device.
const uint MAX_FACES = 16384;

// The box of a node, and the way on from it for an octant of directions.
struct MeshNode {
    vec3 low;
    vec3 high;
    uint within;
    uint next;
};

MeshNode load_mesh_node(uint address, bvec3 down) {
    uvec4 head = four_words(address);
    uint link = word(address + 4 + uint(down.x) + 2 * uint(down.y) + 4 * uint(down.z));
    return MeshNode(vec3(head.xyz & 0xffff), vec3(head.xyz >> 16), head.w + (link >> 31) * MESH_NODE_WORDS, link & MESH_ADDRESS);
}

// `traits` is the word after them.
mat3 load_corners(uint face, out uint traits) {
    uvec2 last = four_words(face + 8).xy;
    traits = last.y;
    return mat3(uintBitsToFloat(four_words(face)), uintBitsToFloat(four_words(face + 4)), uintBitsToFloat(last.x));
}

// Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013). Seen along the ray, two faces compute the
// same number for the edge that they share, so no ray passes between them. Returns the corners' weights and the time.
vec4 cross_face(Ray local, mat3 corners) {
    vec3 size = abs(local.direction);
    bool is_x = size.x >= max(size.y, size.z), is_y = !is_x && size.y >= size.z;
    vec3 way = is_x ? local.direction.yzx : is_y ? local.direction.zxy : local.direction;
    precise vec3 x, y, z;
    for (int corner = 0; corner < 3; corner++) {
        precise vec3 apart = corners[corner] - local.origin;
        apart = is_x ? apart.yzx : is_y ? apart.zxy : apart;
        x[corner] = apart.x - way.x / way.z * apart.z;
        y[corner] = apart.y - way.y / way.z * apart.z;
        z[corner] = apart.z;
    }
    precise vec3 areas = x.zxy * y.yzx - y.zxy * x.yzx;
    float total = areas.x + areas.y + areas.z;
    bool is_inside = (min3(areas) >= 0 || max3(areas) <= 0) && total != 0;
    return is_inside ? vec4(areas, dot(areas, z) / way.z) / total : vec4(FAR);
}

// The address of the nearest face within the times `t`, or of any if `is_any`, or 0. It becomes the end of them.
uint mesh_trace(Ray ray, Instance instance, inout vec2 t, bool is_any) {
    Ray local = ray_in_cells(ray, instance);
    bvec3 down = lessThan(local.direction, vec3(0));
    uint found = 0, faces = 0;
    for (uint next = instance.root; next != 0;) {
        uint leaf = 0;
        while (next != 0 && leaf == 0) {
            steps_taken++;
            MeshNode node = load_mesh_node(instance.base + next, down);
            vec2 inside = box_times(local, node.low, node.high, t);
            bool is_met = inside.x <= inside.y * 1.000001;
            leaf = is_met && node.within >= MESH_LEAF ? instance.base + (node.within & MESH_ADDRESS) : 0;
            next = is_met && leaf == 0 ? node.within : node.next;
            break_early(next == 0 || leaf != 0);
        }
        while (leaf != 0) {
            faces++;
            uint traits;
            float time = cross_face(local, load_corners(leaf, traits)).w;
            if (time >= t.x && time < t.y) t.y = time, found = leaf;
            leaf = traits >= MESH_LEAF ? 0 : leaf + MESH_FACE_WORDS;
            break_early(leaf == 0);
        }
        if (is_any && found != 0 || faces > MAX_FACES) break;
        break_early(next == 0);
    }
    return found;
}

void mesh_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    vec2 t = vec2(t_min, hit.t);
    uint face = mesh_trace(ray, load_instance(index), t, false);
    if (face != 0) hit = Hit(t.y, index, ivec3(0), uvec2(face, 0));
}

bool mesh_any(Ray ray, uint index, float t_max) {
    vec2 t = vec2(0, t_max);
    return mesh_trace(ray, load_instance(index), t, true) != 0;
}

// It stops at boxes that are no wider than the beam.
float mesh_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 down;
    Cone cone = cone_of(beam, instance, down);
    for (uint next = instance.root; next != 0; steps_taken++) {
        MeshNode node = load_mesh_node(instance.base + next, down);
        vec2 t = cone_box(cone, down, node.low, node.high, vec2(0, t_max));
        bool is_last = node.within >= MESH_LEAF || max3(node.high - node.low) < 2 * t.x * max3(cone.fast - cone.slow);
        if (t.x < t.y && is_last) t_max = t.x;
        next = t.x < t.y && !is_last ? node.within : node.next;
    }
    return t_max;
}

// A patch's sRGB, between the three samples around a point.
vec3 patch_color(uint address, uint resolution, vec2 weights) {
    vec2 point = min(weights * resolution * 0.99999, resolution - 1e-4), share = fract(point);
    uvec2 cell = uvec2(point);
    uint here = address + cell.y * (2 * resolution + 3 - cell.y) / 2 + cell.x, above = here + resolution + 1 - cell.y;
    float past = share.x + share.y - 1;
    vec3 shares = past > 0 ? vec3(past, 1 - share.yx) : vec3(-past, share);
    return mat3(unpackUnorm4x8(word(past > 0 ? above + 1 : here)).rgb, unpackUnorm4x8(word(here + 1)).rgb, unpackUnorm4x8(word(above)).rgb) * shares;
}

// `width` is that of a pixel, as a share of the face. Only the shaded view uses the mip levels.
vec3 face_color(uint patches, uint rank, vec2 weights, float width) {
    if (VIEW != VIEW_SHADED) return patch_color(patches, 1u << rank, weights);
    float wanted = clamp(-log2(width), 0, float(rank));
    uint fine = uint(ceil(wanted)), resolution = 1u << fine, finest = 1u << rank;
    // The sum of (r + 1) (r + 2) / 2 over the finer levels.
    patches += 2 * (finest * finest - resolution * resolution) / 3 + 3 * (finest - resolution) + rank - fine;
    vec3 color = patch_color(patches, resolution, weights);
    if (fine == 0) return color;
    return mix(color, patch_color(patches + (resolution + 1) * (resolution + 2) / 2, resolution / 2, weights), fine - wanted);
}

Surface mesh_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Ray local = ray_in_cells(ray, instance);
    uint face = hit.leaf.x, traits;
    mat3 corners = load_corners(face, traits), normals;
    uvec4 rest = uvec4(four_words(face + 8).zw, four_words(face + 12).xy);
    vec3 weights = clamp(cross_face(local, corners).xyz, 0, 1);
    weights /= weights.x + weights.y + weights.z;
    vec3 point = corners * weights, across = cross(corners[1] - corners[0], corners[2] - corners[0]);
    float size = sqrt(length(across)), side = dot(across, local.direction) < 0 ? 1 : -1;
    vec3 flat_normal = size > 0 ? side * normalize(across) : -normalize(local.direction);

    // Rays leave from the curved surface that the normals suggest, or its facets would show in its own shadow (Hanika, 2021).
    vec3 bulge = vec3(0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        normals[corner] = side * vec3(ivec3(rest[corner]) << ivec3(22, 12, 2) >> 22) / 511;
        bulge += weights[corner] * max(dot(corners[corner] - point, normals[corner]), 0);
    }
    Surface surface = flat_surface(ray, hit.t, instance, vec4(flat_normal, -dot(flat_normal, point)));
    float cell_size = surface.grain, slant = max(-dot(surface.normal, ray.direction), 0.05);
    surface.lift += surface.normal * (cell_size * (bulge.x + 0.05) + 2e-6 * hit.t);
    surface.normal = normalize(mat3(instance.to_cells) * (normals * weights + 1e-3 * flat_normal));
    surface.grain = smooth_grain(128 * cell_size, hit.t);
    surface.albedo = face_color(instance.base + rest.w, traits & 0xff, weights.yz, footprint(hit.t) / (cell_size * size * sqrt(slant) + 1e-30));
    surface.material = repainted(instance, surface.albedo, material_words(instance, traits >> 8 & 0xff));
    return surface;
}

// The time in which a ray gets clear of a face that it is on.
float mesh_skin(Ray ray, Instance instance) {
    return 2 / length(ray_in_cells(ray, instance).direction) + 1e-5 * max3(abs(ray.origin));
}

vec3 mesh_cross_pane(Ray ray, Hit hit, inout float t) {
    Instance instance = load_instance(hit.instance);
    vec3 tint = pane_tint(mesh_surface(ray, hit).material, hit.t > t);
    float skin = mesh_skin(ray, instance);
    vec2 inside = vec2(hit.t + skin, FAR);
    t = skin + (tint != vec3(0) && mesh_trace(ray, instance, inside, false) != 0 ? inside.y : hit.t);
    return tint;
}

// The glass ends at the next face. An open sheet has none, and lets the ray straight on.
void mesh_cross_glass(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    float skin = mesh_skin(ray, instance);
    for (int reflections = 0;;) {
        vec2 t = vec2(skin, FAR);
        uint face = mesh_trace(ray, instance, t, false);
        if (face == 0) break;
        vec3 outwards = -mesh_surface(ray, Hit(t.y, hit.instance, ivec3(0), uvec2(face, 0))).normal;
        ray.origin += t.y * ray.direction;
        if (leave_glass(ray, outwards, skin, ior, reflections)) return;
    }
    ray.origin += skin * ray.direction;
}
