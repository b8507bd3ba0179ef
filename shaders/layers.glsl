// Layered volumes, stored as QuadStacks. This file implements the queries of scene.glsl for them.
//
// A `level` is that of the quadtree: a lookup at level n covers a square of 2^n x 2^n columns.
#include "cell_beam.glsl"
#include "layers/gstack.glsl"
#include "surface.glsl"
#include "dda.glsl"

// The values of a hit's `leaf.y`: it lies on a cell's face, on the cutting plane, or on the cut-out box. `leaf.x` is
// the label's index.
const uint ON_CELL = 0;
const uint ON_PLANE = 1;
const uint ON_BOX = 2;

// A style's opacity is that of a layer which is this many cells thick.
const float OPACITY_CELLS = 10;
// A ray that comes from outside starts its lookups at this level.
const int LAYERS_START_LEVEL = 5;
// Below the first transmittance a segment counts as opaque, and above the second it has no colour of its own.
const float MIN_TRANSMITTANCE = 0.002;
const float MAX_TRANSMITTANCE = 0.999;

// The part of a ray that an instance's cuts leave: the interval `kept` by the plane, less the interval `hole` that lies
// in the cut-out box.
struct Cut {
    vec2 kept;
    vec2 hole;
};

Cut cut_intervals(Ray local, Instance instance) {
    vec4 plane = uintBitsToFloat(params_texel(instance, LAYERS_PLANE_TEXEL));
    float height = dot(plane, vec4(local.origin, 1)), slope = dot(plane.xyz, local.direction);
    vec2 kept = slope < 0 ? vec2(-height / slope, FAR)
        : vec2(-FAR, slope > 0 ? -height / slope : height > 0 ? -FAR : FAR);
    vec2 hole = intersect_box(local, uintBitsToFloat(params_texel(instance, LAYERS_BOX_LOW_TEXEL).xyz),
        uintBitsToFloat(params_texel(instance, LAYERS_BOX_HIGH_TEXEL).xyz), vec2(-FAR, FAR));
    return Cut(kept, hole.x < hole.y ? hole : vec2(FAR));
}

// There are no levels between a block and its single columns.
int finer_level(int level) {
    return level > LAYERS_BLOCK_LEVEL ? level - 1 : 0;
}

// Steps out of the box that `layers_lookup` has answered for. On entering another square of the next coarser level, it
// moves up to that level.
void layers_step(inout Dda dda, inout int level, ivec2 heights) {
    ivec2 before = dda.cell.xy;
    // The box holds the cell even if rounding has left that just outside the volume, so the DDA always advances.
    dda_step_box(dda,
        ivec3(before | (1 << level) - 1, max(dda.mirror.z == 0 ? heights.y - 1 : ~heights.x, dda.cell.z)));
    int wider = max(level + 1, int(LAYERS_BLOCK_LEVEL));
    if (!LAYERS_ARE_DENSE && (before.x ^ dda.cell.x | before.y ^ dda.cell.y) >> wider != 0) level = wider;
}

// Steps to the first visible cell, and returns its label's index, or LAYERS_EMPTY.
uint layers_trace(inout Dda dda, LayerVolume volume, int level) {
    do {
        steps_taken++;
        ivec2 heights;
        uint found = layers_lookup(volume, dda_cell(dda), level, heights);
        if (found < LAYERS_MIXED) return found;
        if (found == LAYERS_MIXED) level = finer_level(level);
        else layers_step(dda, level, heights);
        level = min(level, volume.levels);
    } while (!dda_ended(dda));
    return LAYERS_EMPTY;
}

void layers_nearest(Ray ray, uint index, float t_min, inout Hit hit) {
    Instance instance = load_instance(index);
    Cut cut = cut_intervals(ray_in_cells(ray, instance), instance);
    vec2 kept = vec2(max(cut.kept.x, t_min), min(cut.kept.y, hit.t));
    // Trace the part before the hole, and then the part after it.
    for (vec2 t = vec2(kept.x, min(kept.y, cut.hole.x)); t.x < kept.y;
         t = vec2(t.y < kept.y ? max(kept.x, cut.hole.y) : FAR, kept.y)) {
        Dda dda;
        bool enters = dda_begin(dda, ray, instance, t.x, t.y);
        // A ray that starts on a surface has detail right around it, so it starts at the finest level.
        int level = LAYERS_ARE_DENSE || dda.t == t_min ? 0 : min(int(instance.levels), LAYERS_START_LEVEL);
        uint label = enters ? layers_trace(dda, load_layer_volume(instance), level) : LAYERS_EMPTY;
        if (label != LAYERS_EMPTY) {
            hit = Hit(dda.t, index, dda_cell(dda),
                uvec2(label, dda.t == cut.hole.y ? ON_BOX : dda.t == cut.kept.x ? ON_PLANE : ON_CELL));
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

// A beam is tested only against the bounds.
float layers_clearance(Beam beam, uint index, float t_max) {
    Instance instance = load_instance(index);
    bvec3 is_negative;
    CellBeam cell_beam = beam_in_cells(beam, instance, is_negative);
    vec2 t = beam_intersect_box(cell_beam, is_negative, vec3(instance.low), vec3(instance.high), vec2(0, t_max));
    return t.x < t.y ? t.x : t_max;
}

// The translucent layers that a ray crosses, from a hit up to where it reaches empty space or an opaque layer.
struct Segment {
    // The sRGB colours of the layers, composited front to back and premultiplied by their opacity.
    vec3 color;
    float transmittance;
    // Where the segment ends.
    float t;
};

Segment layers_integrate(Ray ray, float t, ivec3 cell, Instance instance) {
    LayerVolume volume = load_layer_volume(instance);
    Ray local = ray_in_cells(ray, instance);
    Cut cut = cut_intervals(local, instance);
    Dda dda;
    dda_begin(dda, ray, instance, t, min(cut.kept.y, cut.hole.x > t ? cut.hole.x : FAR));
    dda.cell = cell ^ dda.mirror;
    Segment segment = Segment(vec3(0), 1, t);
    // The rate at which the ray gains depth, in units of OPACITY_CELLS. A cell's shortest edge counts as 1, whatever
    // the instance's scale.
    float depth_per_t = length(local.direction * uintBitsToFloat(params_texel(instance, LAYERS_CELL_SIZE_TEXEL).xyz))
        / OPACITY_CELLS;
    for (int level = 0; !dda_ended(dda) && segment.transmittance > MIN_TRANSMITTANCE;) {
        steps_taken++;
        ivec2 heights;
        uint found = layers_lookup(volume, dda_cell(dda), level, heights);
        if (found == LAYERS_MIXED) {
            level = finer_level(level);
            continue;
        }
        uvec4 style = label_style(volume, found == LAYERS_EMPTY ? 0 : found);
        float opacity = uintBitsToFloat(style.w);
        // An instance that is made of glass lets light through all its layers.
        if (found == LAYERS_EMPTY || opacity == 1 && instance.material.z <= 0) return segment;
        layers_step(dda, level, heights);
        level = min(level, volume.levels);
        float end = clamp(dda.t, segment.t, max(dda.t_end, segment.t));
        float step_transmittance = opacity == 1 ? 1 : pow(1 - opacity, (end - segment.t) * depth_per_t);
        segment = Segment(
            segment.color + unpackUnorm4x8(style.x).rgb * segment.transmittance * (1 - step_transmittance),
            segment.transmittance * step_transmittance, end);
    }
    return segment;
}

// Returns the material at a hit. A translucent layer's depends on the whole segment through it, and `end` gets the time
// at which that ends. With `needs_end`, the segment is also followed through an instance that is made of glass.
Material layers_material(Ray ray, Hit hit, out vec3 albedo, out float end, bool needs_end) {
    Instance instance = load_instance(hit.instance);
    uvec4 style = label_style(load_layer_volume(instance), hit.leaf.x);
    bool is_medium = GLASS && uintBitsToFloat(style.w) < 1;
    Segment segment = Segment(vec3(0), 1, hit.t);
    if (is_medium || needs_end && decode_material(instance, vec3(0), style.yz).glass > 0) {
        segment = layers_integrate(ray, hit.t, hit.cell, instance);
    }
    end = segment.t;
    albedo = is_medium && segment.transmittance < MAX_TRANSMITTANCE
        ? segment.color / (1 - segment.transmittance) : unpackUnorm4x8(style.x).rgb;
    Material material = decode_material(instance, albedo, style.yz);
    if (is_medium) {
        material.glass = segment.transmittance > MIN_TRANSMITTANCE ? segment.transmittance : 0;
        material.emission *= 1 - segment.transmittance;
        material.is_medium = true;
    }
    return material;
}

Surface layers_surface(Ray ray, Hit hit) {
    Instance instance = load_instance(hit.instance);
    bool is_on_box = hit.leaf.y == ON_BOX;
    // A ray leaves the cut-out box by the face through which the reversed ray would enter it.
    Ray local = ray_in_cells(Ray(ray.origin, is_on_box ? -ray.direction : ray.direction), instance);
    vec4 face = entry_face(local,
        is_on_box ? uintBitsToFloat(params_texel(instance, LAYERS_BOX_LOW_TEXEL).xyz) : vec3(hit.cell),
        is_on_box ? uintBitsToFloat(params_texel(instance, LAYERS_BOX_HIGH_TEXEL).xyz) : vec3(hit.cell + 1));
    Surface surface = flat_surface(ray, hit.t, instance,
        hit.leaf.y == ON_PLANE ? uintBitsToFloat(params_texel(instance, LAYERS_PLANE_TEXEL)) : face);
    if (hit.leaf.y != ON_CELL) surface.feature_size = smooth_feature_size(surface.feature_size, hit.t);
    float end;
    surface.material = layers_material(ray, hit, surface.albedo, end, false);
    return surface;
}

vec3 layers_transmit_shadow(Ray ray, Hit hit, inout float t) {
    vec3 albedo;
    float end;
    vec3 tint = shadow_tint(layers_material(ray, hit, albedo, end, true), hit.t > t);
    t = end + time_margin(ray, end, load_instance(hit.instance));
    return tint;
}

// Layers refract a ray only where it enters them.
void layers_refract_through(inout Ray ray, Hit hit, float ior) {
    Instance instance = load_instance(hit.instance);
    ray.origin += layers_integrate(ray, 0, hit.cell, instance).t * ray.direction;
    ray.origin += ray.direction * time_margin(ray, 0, instance);
}
