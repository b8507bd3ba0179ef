// Triangle meshes with mesh colours, which are colour samples on a grid over each face and need no UVs. This file
// implements the queries of scene.glsl for them. src/codec/mesh_colors/gpu_layout.rs has the layout.
#include "cell_beam.glsl"
#include "surface.glsl"

const uint MESH_ADDRESS_MASK = MESH_LEAF - 1;
// A ray gives up after testing this many faces, rather than stall the device. Only a pile of overlapping faces reaches
// the limit.
const uint MAX_FACES = 16384;
// The offset of a node's eight links, one for each octant. A link's top bit says that the second child is nearer.
const uint MESH_LINKS = 4;
const int MESH_NEAR_CHILD_SHIFT = 31;
// A face's flags hold log2 of its colour resolution in the lowest byte, and its material in the next.
const uint MESH_BYTE_MASK = 0xff;
const int MESH_MATERIAL_SHIFT = 8;
// A vertex normal has 10 signed bits for each axis. Shifting each field to the top of the word and back extends its
// sign.
const ivec3 NORMAL_TO_TOP = ivec3(22, 12, 2);
const int NORMAL_FROM_TOP = 22;
const float NORMAL_SCALE = 511;
// Widens the interval of a slab test, so that rounding does not make a ray miss a box.
const float BOX_TOLERANCE = 1.000001;

// A node of the mesh's threaded BVH, as seen by the rays of one octant of directions.
struct MeshNode {
    vec3 low;
    vec3 high;
    // The address of the nearer child, or MESH_LEAF with the address of the first face.
    uint child;
    // The node to visit once this one is missed or finished, or 0.
    uint next;
};

MeshNode load_mesh_node(uint address, bvec3 is_negative) {
    uvec4 head = load_four_words(address);
    uint link = load_word(address + MESH_LINKS + uint(is_negative.x) + 2 * uint(is_negative.y)
        + 4 * uint(is_negative.z));
    return MeshNode(vec3(head.xyz & LOW_HALF), vec3(head.xyz >> HALF_BITS),
        head.w + (link >> MESH_NEAR_CHILD_SHIFT) * MESH_NODE_WORDS, link & MESH_ADDRESS_MASK);
}

// Returns a face's corners as columns. `flags` gets the word that follows them.
mat3 load_corners(uint face, out uint flags) {
    uvec2 last = load_four_words(face + 8).xy;
    flags = last.y;
    return mat3(uintBitsToFloat(load_four_words(face)), uintBitsToFloat(load_four_words(face + 4)),
        uintBitsToFloat(last.x));
}

// Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013). Two faces compute the same edge function for
// the edge that they share, so no ray passes between them. Returns the barycentric weights and `t`, or FAR for a miss.
vec4 intersect_triangle(Ray local, mat3 corners) {
    vec3 size = abs(local.direction);
    bool is_x = size.x >= max(size.y, size.z), is_y = !is_x && size.y >= size.z;
    vec3 direction = is_x ? local.direction.yzx : is_y ? local.direction.zxy : local.direction;
    precise vec3 x, y, z;
    for (int corner = 0; corner < 3; corner++) {
        precise vec3 relative = corners[corner] - local.origin;
        relative = is_x ? relative.yzx : is_y ? relative.zxy : relative;
        x[corner] = relative.x - direction.x / direction.z * relative.z;
        y[corner] = relative.y - direction.y / direction.z * relative.z;
        z[corner] = relative.z;
    }
    precise vec3 areas = x.zxy * y.yzx - y.zxy * x.yzx;
    float total = areas.x + areas.y + areas.z;
    bool is_inside = (min3(areas) >= 0 || max3(areas) <= 0) && total != 0;
    return is_inside ? vec4(areas, dot(areas, z) / direction.z) / total : vec4(FAR);
}

// Returns the address of the nearest face within the interval `t`, or of any such face if `is_any`, or 0 for a miss. On
// a hit, `t.y` becomes its time.
uint mesh_trace(Ray ray, Instance instance, inout vec2 t, bool is_any) {
    Ray local = ray_in_cells(ray, instance);
    bvec3 is_negative = lessThan(local.direction, vec3(0));
    uint found = 0, faces = 0;
    for (uint next = instance.root; next != 0;) {
        uint leaf = 0;
        while (next != 0 && leaf == 0) {
            steps_taken++;
            MeshNode node = load_mesh_node(instance.base + next, is_negative);
            vec2 inside = intersect_box(local, node.low, node.high, t);
            bool is_hit = inside.x <= inside.y * BOX_TOLERANCE;
            leaf = is_hit && node.child >= MESH_LEAF ? instance.base + (node.child & MESH_ADDRESS_MASK) : 0;
            next = is_hit && leaf == 0 ? node.child : node.next;
            break_early(next == 0 || leaf != 0);
        }
        while (leaf != 0) {
            faces++;
            uint flags;
            float time = intersect_triangle(local, load_corners(leaf, flags)).w;
            if (time >= t.x && time < t.y) t.y = time, found = leaf;
            leaf = flags >= MESH_LEAF ? 0 : leaf + MESH_FACE_WORDS;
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

// The descent stops at leaves, and at boxes that are less than twice as wide as the beam.
float mesh_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 is_negative;
    CellBeam cell_beam = beam_in_cells(beam, instance, is_negative);
    for (uint next = instance.root; next != 0; steps_taken++) {
        MeshNode node = load_mesh_node(instance.base + next, is_negative);
        vec2 t = beam_intersect_box(cell_beam, is_negative, node.low, node.high, vec2(0, t_max));
        bool is_last = node.child >= MESH_LEAF
            || max3(node.high - node.low) < 2 * t.x * max3(cell_beam.max_direction - cell_beam.min_direction);
        if (t.x < t.y && is_last) t_max = t.x;
        next = t.x < t.y && !is_last ? node.child : node.next;
    }
    return t_max;
}

// Interpolates the sRGB colour between the three samples around a point. A patch is one mip level of a face's samples.
vec3 patch_color(uint address, uint resolution, vec2 weights) {
    // These keep a point on the face's far edge inside the last cell.
    const float SHRINK = 0.99999;
    const float INSET = 1e-4;
    vec2 point = min(weights * resolution * SHRINK, resolution - INSET), fraction = fract(point);
    uvec2 cell = uvec2(point);
    uint here = address + cell.y * (2 * resolution + 3 - cell.y) / 2 + cell.x, above = here + resolution + 1 - cell.y;
    float past_diagonal = fraction.x + fraction.y - 1;
    vec3 barycentrics = past_diagonal > 0 ? vec3(past_diagonal, 1 - fraction.yx) : vec3(-past_diagonal, fraction);
    return mat3(unpackUnorm4x8(load_word(past_diagonal > 0 ? above + 1 : here)).rgb,
        unpackUnorm4x8(load_word(here + 1)).rgb, unpackUnorm4x8(load_word(above)).rgb) * barycentrics;
}

// Returns a face's sRGB colour, blended between two mip levels. `width` is a pixel's width as a fraction of the face's.
// Only the shaded view uses the mip levels.
vec3 face_color(uint patches, uint log_resolution, vec2 weights, float width) {
    if (VIEW != VIEW_SHADED) return patch_color(patches, 1u << log_resolution, weights);
    float level = clamp(-log2(width), 0, float(log_resolution));
    uint fine_level = uint(ceil(level)), resolution = 1u << fine_level, finest = 1u << log_resolution;
    // Skip the finer levels. A level of resolution r has (r + 1) (r + 2) / 2 samples, and this is their sum.
    patches += 2 * (finest * finest - resolution * resolution) / 3 + 3 * (finest - resolution)
        + log_resolution - fine_level;
    vec3 color = patch_color(patches, resolution, weights);
    if (fine_level == 0) return color;
    return mix(color, patch_color(patches + (resolution + 1) * (resolution + 2) / 2, resolution / 2, weights),
        fine_level - level);
}

// Limits how far a grazing view stretches a pixel's footprint, and so how much it blurs the colour.
const float MESH_MIN_COSINE = 0.05;
// In cells. Secondary rays start at least this far off a face.
const float MESH_RAY_OFFSET = 0.05;
// A little of the face's normal is added, in case the vertex normals cancel out.
const float FLAT_NORMAL_WEIGHT = 1e-3;
// In cells. A mesh is scaled to 16,384 cells, which are far finer than its detail.
const float MESH_FEATURE_SIZE = 128;
// Keeps a face with no area from causing a division by zero.
const float MIN_FACE_SIZE = 1e-30;

Surface mesh_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    Ray local = ray_in_cells(ray, instance);
    uint face = hit.leaf.x, flags;
    mat3 corners = load_corners(face, flags), normals;
    uvec4 attributes = uvec4(load_four_words(face + 8).zw, load_four_words(face + 12).xy);
    vec3 weights = clamp(intersect_triangle(local, corners).xyz, 0, 1);
    weights /= weights.x + weights.y + weights.z;
    vec3 point = corners * weights, area_normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
    float size = sqrt(length(area_normal)), side = dot(area_normal, local.direction) < 0 ? 1 : -1;
    vec3 flat_normal = size > 0 ? side * normalize(area_normal) : -normalize(local.direction);

    // Secondary rays start on the curved surface that the vertex normals imply, or the facets would show at the shadow
    // terminator (Hanika, 2021).
    vec3 terminator_offset = vec3(0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        normals[corner] = side * vec3(ivec3(attributes[corner]) << NORMAL_TO_TOP >> NORMAL_FROM_TOP) / NORMAL_SCALE;
        terminator_offset += weights[corner] * max(dot(corners[corner] - point, normals[corner]), 0);
    }
    Surface surface = flat_surface(ray, hit.t, instance, vec4(flat_normal, -dot(flat_normal, point)));
    float cell_size = surface.feature_size, cosine = max(-dot(surface.normal, ray.direction), MESH_MIN_COSINE);
    surface.ray_offset += surface.normal
        * (cell_size * (terminator_offset.x + MESH_RAY_OFFSET) + POSITION_EPSILON * hit.t);
    surface.normal = normalize(mat3(instance.to_cells) * (normals * weights + FLAT_NORMAL_WEIGHT * flat_normal));
    surface.feature_size = smooth_feature_size(MESH_FEATURE_SIZE * cell_size, hit.t);
    surface.albedo = face_color(instance.base + attributes.w, flags & MESH_BYTE_MASK, weights.yz,
        pixel_footprint(hit.t) / (cell_size * size * sqrt(cosine) + MIN_FACE_SIZE));
    surface.material = decode_material(instance, surface.albedo,
        material_words(instance, flags >> MESH_MATERIAL_SHIFT & MESH_BYTE_MASK));
    return surface;
}

// Returns the step in `t` that takes a ray clear of the face that it starts on.
float mesh_margin(Ray ray, Instance instance) {
    const float MARGIN_CELLS = 2;
    const float RELATIVE_MARGIN = 1e-5;
    return MARGIN_CELLS / length(ray_in_cells(ray, instance).direction) + RELATIVE_MARGIN * max3(abs(ray.origin));
}

vec3 mesh_transmit_shadow(Ray ray, Hit hit, inout float t) {
    Instance instance = load_instance(hit.instance);
    vec3 tint = shadow_tint(mesh_surface(ray, hit).material, hit.t > t);
    float margin = mesh_margin(ray, instance);
    vec2 inside = vec2(hit.t + margin, FAR);
    t = margin + (tint != vec3(0) && mesh_trace(ray, instance, inside, false) != 0 ? inside.y : hit.t);
    return tint;
}

// The glass ends at the next face that the ray hits. An open surface has no such face, and the ray goes straight on.
void mesh_refract_through(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    float margin = mesh_margin(ray, instance);
    for (int reflections = 0;;) {
        vec2 t = vec2(margin, FAR);
        uint face = mesh_trace(ray, instance, t, false);
        if (face == 0) break;
        vec3 outwards = -mesh_surface(ray, Hit(t.y, hit.instance, ivec3(0), uvec2(face, 0))).normal;
        ray.origin += t.y * ray.direction;
        if (refract_out(ray, outwards, margin, ior, reflections)) return;
    }
    ray.origin += margin * ray.direction;
}
