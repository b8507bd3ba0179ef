// Layered volumes as a kind of geometry: what scene.glsl asks of them.
#include "cone.glsl"
#include "layers/gstack.glsl"
#include "surface.glsl"
#include "walk.glsl"

// What a hit lies on.
const uint ON_CELL = 0;
const uint ON_PLANE = 1;
const uint ON_BOX = 2;

// An opacity is that of this many cells.
const float OPACITY_CELLS = 10;

// The times that the cuts leave of a ray: from `kept.x` to `kept.y`, but for those of `hole`.
struct Cut {
    vec2 kept;
    vec2 hole;
};

Cut cut_of(Ray local, Instance instance) {
    vec4 plane = uintBitsToFloat(form_texel(instance, 0));
    float height = dot(plane, vec4(local.origin, 1)), climb = dot(plane.xyz, local.direction);
    vec2 kept = climb < 0 ? vec2(-height / climb, FAR) : vec2(-FAR, climb > 0 ? -height / climb : height > 0 ? -FAR : FAR);
    vec2 hole = box_times(local, uintBitsToFloat(form_texel(instance, 1).xyz), uintBitsToFloat(form_texel(instance, 2).xyz), vec2(-FAR, FAR));
    return Cut(kept, hole.x < hole.y ? hole : vec2(FAR));
}

int finer(int level) {
    return level > LAYERS_BLOCK_LEVEL ? level - 1 : 0;
}

// Leaves the box that `strata_at` has answered for, and widens the view on coming into a new square.
void layers_leave(inout Walk walk, inout int level, ivec2 heights) {
    ivec2 before = walk.cell.xy;
    // The box always holds the cell, even if rounding has left that just outside the volume, so the walk always moves.
    walk_leave_box(walk, ivec3(before | (1 << level) - 1, max(walk.mirror.z == 0 ? heights.y - 1 : ~heights.x, walk.cell.z)));
    int wider = max(level + 1, int(LAYERS_BLOCK_LEVEL));
    if (!LAYERS_ARE_DENSE && (before.x ^ walk.cell.x | before.y ^ walk.cell.y) >> wider != 0) level = wider;
}

// Walks on to the first cell that is shown, and returns its label.
uint layers_trace(inout Walk walk, Strata strata, int level) {
    do {
        steps_taken++;
        ivec2 heights;
        uint found = strata_at(strata, walk_cell(walk), level, heights);
        if (found < LAYERS_MIXED) return found;
        if (found == LAYERS_MIXED) level = finer(level);
        else layers_leave(walk, level, heights);
        level = min(level, strata.levels);
    } while (!walk_ended(walk));
    return LAYERS_CLEAR;
}

void layers_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    Instance instance = load_instance(index);
    Cut cut = cut_of(ray_in_cells(ray, instance), instance);
    vec2 kept = vec2(max(cut.kept.x, t_min), min(cut.kept.y, hit.t));
    // Before the hole, then after it.
    for (vec2 t = vec2(kept.x, min(kept.y, cut.hole.x)); t.x < kept.y; t = vec2(t.y < kept.y ? max(kept.x, cut.hole.y) : FAR, kept.y)) {
        Walk walk;
        bool enters = walk_begin(walk, ray, instance, t.x, t.y);
        // A ray that starts at a surface has detail right around it.
        int level = LAYERS_ARE_DENSE || walk.t == t_min ? 0 : min(int(instance.levels), 5);
        uint label = enters ? layers_trace(walk, load_strata(instance), level) : LAYERS_CLEAR;
        if (label != LAYERS_CLEAR) {
            hit = Hit(walk.t, index, walk_cell(walk), uvec2(label, walk.t == cut.hole.y ? ON_BOX : walk.t == cut.kept.x ? ON_PLANE : ON_CELL));
            return;
        }
        break_early(t.y >= kept.y);
    }
}

bool layers_any(Ray ray, uint index, float t_max) {
    Hit hit = Hit(t_max, NO_INSTANCE, ivec3(0), uvec2(0));
    layers_nearest(ray, index, 0, hit);
    return hit.instance != NO_INSTANCE;
}

float layers_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 down;
    Cone cone = cone_of(beam, instance, down);
    vec2 t = cone_box(cone, down, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    return t.x < t.y ? t.x : t_max;
}

// What a ray meets from a hit on, up to where it comes into empty space or something solid.
struct Passage {
    // sRGB, weighted by how much of each layer is seen.
    vec3 color;
    float clear;
    float t;
};

Passage layers_pass(Ray ray, float t, ivec3 cell, Instance instance) {
    Strata strata = load_strata(instance);
    Ray local = ray_in_cells(ray, instance);
    Cut cut = cut_of(local, instance);
    Walk walk;
    walk_begin(walk, ray, instance, t, min(cut.kept.y, cut.hole.x > t ? cut.hole.x : FAR));
    walk.cell = cell ^ walk.mirror;
    Passage passage = Passage(vec3(0), 1, t);
    // In the asset's units, whatever its scale: a cell's shortest edge is one.
    float speed = length(local.direction * uintBitsToFloat(form_texel(instance, 3).xyz)) / OPACITY_CELLS;
    for (int level = 0; !walk_ended(walk) && passage.clear > 0.002;) {
        steps_taken++;
        ivec2 heights;
        uint found = strata_at(strata, walk_cell(walk), level, heights);
        if (found == LAYERS_MIXED) {
            level = finer(level);
            continue;
        }
        uvec4 style = strata_style(strata, found == LAYERS_CLEAR ? 0 : found);
        float opacity = uintBitsToFloat(style.w);
        // An instance that is made of glass lets light through all its layers.
        if (found == LAYERS_CLEAR || opacity == 1 && instance.material.z <= 0) return passage;
        layers_leave(walk, level, heights);
        level = min(level, strata.levels);
        float end = clamp(walk.t, passage.t, max(walk.t_end, passage.t));
        float kept = opacity == 1 ? 1 : pow(1 - opacity, (end - passage.t) * speed);
        passage = Passage(passage.color + unpackUnorm4x8(style.x).rgb * passage.clear * (1 - kept), passage.clear * kept, end);
    }
    return passage;
}

// That of a translucent layer depends on the whole way through it, which ends at `end`. With `needs_end`, the
// way is also followed through an instance that is made of glass.
Material layers_material(Ray ray, Hit hit, out vec3 albedo, out float end, bool needs_end) {
    Instance instance = load_instance(hit.instance);
    uvec4 style = strata_style(load_strata(instance), hit.leaf.x);
    bool is_medium = GLASS && uintBitsToFloat(style.w) < 1;
    Passage passage = Passage(vec3(0), 1, hit.t);
    if (is_medium || needs_end && repainted(instance, vec3(0), style.yz).glass > 0) passage = layers_pass(ray, hit.t, hit.cell, instance);
    end = passage.t;
    albedo = is_medium && passage.clear < 0.999 ? passage.color / (1 - passage.clear) : unpackUnorm4x8(style.x).rgb;
    Material material = repainted(instance, albedo, style.yz);
    if (is_medium) {
        material.glass = passage.clear > 0.002 ? passage.clear : 0;
        material.emission *= 1 - passage.clear;
        material.is_medium = true;
    }
    return material;
}

Surface layers_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    bool is_on_box = hit.leaf.y == ON_BOX;
    // A ray leaves the cut-out box by the face that it would come in by if it went backwards.
    Ray local = ray_in_cells(Ray(ray.origin, is_on_box ? -ray.direction : ray.direction), instance);
    vec4 face = entry_face(local, is_on_box ? uintBitsToFloat(form_texel(instance, 1).xyz) : vec3(hit.cell),
        is_on_box ? uintBitsToFloat(form_texel(instance, 2).xyz) : vec3(hit.cell + 1));
    Surface surface = flat_surface(ray, hit.t, instance, hit.leaf.y == ON_PLANE ? uintBitsToFloat(form_texel(instance, 0)) : face);
    if (hit.leaf.y != ON_CELL) surface.grain = smooth_grain(surface.grain, hit.t);
    float end;
    surface.material = layers_material(ray, hit, surface.albedo, end, false);
    return surface;
}

vec3 layers_cross_pane(Ray ray, Hit hit, inout float t) {
    vec3 albedo;
    float end;
    vec3 tint = pane_tint(layers_material(ray, hit, albedo, end, true), hit.t > t);
    t = end + time_margin(ray, end, load_instance(hit.instance));
    return tint;
}

// Layers bend light only on its way in.
void layers_cross_glass(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    ray.origin += layers_pass(ray, 0, hit.cell, instance).t * ray.direction;
    ray.origin += ray.direction * time_margin(ray, 0, instance);
}
