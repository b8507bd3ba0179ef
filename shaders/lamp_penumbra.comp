#version 450
// Casts rays to the lamps' discs for their soft shadows: one from each point of the coarse grid, and then more from the
// points that lamp_penumbra_find.comp has queued.
#define APPROXIMATE
#include "live/lamp_visibility.glsl"
#include "live/shading.glsl"
#include "queue.glsl"

layout(constant_id = SPEC_VARIANT) const bool IS_QUEUED = false;

OUTPUT(rgba32ui) uimage2D visibility;

// A lamp in a hard shadow counts this much in its channel, so it matters only where it is alone there.
const float SHADOWED_WEIGHT = 1e-3;
// A lamp is so small that all its shadows are hard if less than this fraction of the way to it is left for soft ones.
const float MIN_SOFT_FRACTION = 0.01;

// Returns the lamps that have soft shadows which can show on a surface.
LightSet lamps_with_soft_shadows(Geometry surface, Lighting lighting, float t) {
    LightSet lamps = LightSet(0);
    float threshold = max(NEGLIGIBLE_RADIANCE / max3(frame.grade.gain),
        SHADOW_RAY_THRESHOLD * max3(lighting.ambient * unoccluded_ambient(surface.normal)));
    for (uint light = 1; light < light_count() && !is_sky(t); light++) {
        LightSample lamp = sample_lamp(light - 1, surface.position);
        bool is_all_hard = lamp.t_max - soft_shadow_distance(lamp, soft_penumbra(t)) < MIN_SOFT_FRACTION * lamp.t_max;
        if (!is_all_hard && max3(lamp.irradiance) * dot(surface.normal, lamp.direction) > threshold) {
            lamps |= light_bit(light);
        }
    }
    return lamps;
}

void main() {
    ivec2 point = IS_QUEUED ? dequeue() : invocation_point();
    if (!in_traced_image(2 * point)) return;
    Geometry surface = load_geometry(2 * point);
    Lighting lighting = load_lighting(point);
    float t = camera_distance(surface.position);
    LampChannels sum = LampChannels(0), total = LampChannels(0);
    for (LightSet lamps = lamps_with_soft_shadows(surface, lighting, t); lamps != LightSet(0);) {
        uint light = first_light(lamps), channel = (light - 1) % LAMP_CHANNELS;
        lamps &= ~light_bit(light);
        LightSample lamp = sample_lamp(light - 1, surface.position);
        float weight = max3(lamp.irradiance) * dot(surface.normal, lamp.direction)
            * (has_light(lighting.shadowed, light) ? SHADOWED_WEIGHT : 1);
        const uint FIRST_RAY = IS_QUEUED ? 1 : 0, END_RAY = IS_QUEUED ? PENUMBRA_RAYS : 1;
        float unblocked = 0;
        for (uint ray_index = FIRST_RAY; ray_index < END_RAY; ray_index++) {
            unblocked += float(sees_disc(lamp, point, surface.position, t, ray_index));
            break_early(ray_index == END_RAY - 1);
        }
        LampChannels weights = weight * LampChannels(vec4(equal(uvec4(channel), uvec4(0, 1, 2, 3))),
            vec4(equal(uvec4(channel), uvec4(4, 5, 6, 7))));
        sum += unblocked * weights;
        total += weights;
        break_early(lamps == LightSet(0));
    }
    if (IS_QUEUED) sum = (sum + matrixCompMult(total, unpack_visibility(imageLoad(visibility, point)))) / PENUMBRA_RAYS;
    imageStore(visibility, point,
        pack_visibility(LampChannels(mean_visibility(sum[0], total[0]), mean_visibility(sum[1], total[1]))));
    flush_counters();
}
