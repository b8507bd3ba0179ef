// Direct lighting from the sun and the point lights, and shadow rays.
#ifndef DIRECT_GLSL
#define DIRECT_GLSL

#include "light/random.glsl"
#include "light/world.glsl"

// A shadow ray gives up after this many panes of glass.
const int MAX_PANES = 6;
// Keeps the direction to a lamp finite at the lamp's centre.
const float MIN_LAMP_DISTANCE = 1e-6;
// Added to the least GGX alpha that a light's size gives, so that even a point's highlight in a mirror has a width.
const float MIN_HIGHLIGHT_ALPHA = 0.004;
// A light that adds no more radiance than this is left out, with its shadow ray.
const float MIN_RADIANCE = 1e-4;

// Casts a shadow ray, and returns the fraction of the light that arrives. Glass tints the ray without bending it.
// Opaque objects block it only before `t_solid`.
vec3 transmittance(Ray ray, float t_max, float t_solid) {
    if (!GLASS) return vec3(!any_hit(ray, min(t_max, t_solid)));
    vec3 product = vec3(1);
    float t = 0;
    for (int pane = 0; pane < MAX_PANES; pane++) {
        Hit hit = nearest_hit(ray, RayStart(t, BVH_ROOT), t_max);
        if (hit.instance == NO_INSTANCE) return product;
        vec3 tint = transmit_shadow(ray, hit, t);
        if (tint == vec3(0)) return hit.t < t_solid ? vec3(0) : product;
        product *= tint;
    }
    return vec3(0);
}

// Returns the fraction of the light that the fog lets through along a ray, up to `t`.
float fog_transmittance(Ray ray, float t) {
    return FOG ? exp(-fog_depth(ray, t)) : 1;
}

// A light as seen from one point: the direction and the distance to it, its strength and its size.
struct LightSample {
    vec3 direction;
    float t_max;
    // The light on a surface that faces it.
    vec3 irradiance;
    // The tangent of the light's angular radius.
    float radius;
};

LightSample sample_sun() {
    bool is_up = frame.world.to_sun.y > -frame.world.sun_radius || !has_ground();
    return LightSample(frame.world.to_sun, FAR, is_up ? frame.world.sunlight : vec3(0), frame.world.sun_radius);
}

// Returns the solid angle of a box light over pi, from a point at `offset` from its centre. Each face that looks
// towards the point counts as a disc of its area.
float box_light_coverage(BoxLight box, vec3 offset) {
    vec3 local = vec4(offset, 0) * box.axes, heights = max(abs(local) - transpose(box.axes)[3], 0);
    vec3 areas = mix(box.high_areas, box.low_areas, lessThan(local, vec3(0)));
    vec3 squared_distances = max(dot(local, local) - local * local + heights * heights, MIN_LAMP_DISTANCE);
    vec3 faces = areas * heights * inversesqrt(squared_distances) / (PI * squared_distances + areas);
    // The silhouettes of a ball along the three axes overlap, where those of a box add up.
    return mix(faces.x + faces.y + faces.z, length(faces), box.roundness);
}

// Whether a light stands for glowing voxels. Only `live` has such lights.
bool is_box_light(uint light) {
    return LAMPS && EMISSIVE && LOD && light - 1 < frame.box_light_count;
}

LightSample sample_lamp(uint index, vec3 point) {
    Light lamp = frame.lights[index];
    float t_max = max(distance(lamp.position, point), MIN_LAMP_DISTANCE);
    if (is_box_light(index + 1)) {
        BoxLight box = frame.box_lights[index];
        Ray ray = Ray(point, (lamp.position - point) / t_max);
        return LightSample(ray.direction, max(t_max - box.bounding_radius, 0),
            lamp.intensity * box_light_coverage(box, point - lamp.position) * fog_transmittance(ray, t_max),
            min(lamp.radius / t_max, 1));
    }
    return LightSample((lamp.position - point) / t_max, t_max,
        lamp.intensity / (t_max * t_max + lamp.radius * lamp.radius), min(lamp.radius / t_max, 1));
}

// The sun is light 0, and the lamps follow it.
LightSample sample_light(uint index, vec3 point) {
    return !LAMPS || index == 0 ? sample_sun() : sample_lamp(index - 1, point);
}

uint light_count() {
    return LAMPS ? 1 + frame.world.light_count : 1;
}

// Returns the direction to a point of a light's disc. `disc_point` is in the unit disc.
vec3 towards_disc(LightSample light_sample, vec2 disc_point) {
    return normalize(orthonormal_basis(light_sample.direction) * vec3(light_sample.radius * disc_point, 1));
}

// Returns the radiance that a surface reflects to the eye from one light, without shadows.
vec3 reflected_radiance(LightSample light_sample, vec3 normal, float roughness, Lobes lobes, vec3 to_eye) {
    float n_dot_l = dot(normal, light_sample.direction);
    vec3 response = lobes.diffuse * n_dot_l;
    if (GLOSSY || GLASS) {
        response += lobes.specular * ggx_specular(normal, to_eye, light_sample.direction,
            max(roughness * roughness, 0.5 * light_sample.radius + MIN_HIGHLIGHT_ALPHA));
    }
    bool is_underground = light_sample.t_max == FAR && light_sample.direction.y <= 0 && has_ground();
    return n_dot_l > 0 && !is_underground ? light_sample.irradiance * response : vec3(0);
}

// Returns the radiance that a surface reflects from the sun and all lamps. `disc_point`, in the unit disc, chooses the
// point of each light that its shadow ray aims at.
vec3 direct_light(Surface surface, Lobes lobes, vec3 to_eye, bool casts_shadows, vec2 disc_point) {
    vec3 sum = vec3(0), origin = surface.position + surface.ray_offset;
    for (uint index = 0; index < light_count(); index++) {
        LightSample light_sample = sample_light(index, origin);
        if (casts_shadows) light_sample.direction = towards_disc(light_sample, disc_point);
        vec3 light = reflected_radiance(light_sample, surface.normal, surface.material.roughness, lobes, to_eye);
        if (max3(light) > MIN_RADIANCE) {
            sum += light * (casts_shadows
                ? transmittance(Ray(origin, light_sample.direction), light_sample.t_max, FAR) : vec3(1));
        }
    }
    return sum;
}

// Returns the direction of a ray that enters glass, refracted at the microfacet normal `facet`. A ray that starts
// inside the glass is not refracted.
vec3 refract_in(vec3 direction, Hit hit, vec3 normal, vec3 facet, float ior) {
    vec3 inwards = refract(direction, facet, 1 / ior);
    return hit.t > 0 && dot(inwards, normal) < 0 ? inwards : direction;
}

#endif
