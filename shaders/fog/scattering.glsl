// The light of the sun and the lamps that fog scatters into a ray, which is what makes shafts. It takes the place of
// the fraction `fog_shafts` of the fog's own colour.
#ifndef SCATTERING_GLSL
#define SCATTERING_GLSL

#include "light/direct.glsl"

// The phase function is a constant plus a forward Henyey-Greenstein lobe. One scattering event would have a mean of a
// quarter. This has more, to stand in for further events, so that sunlit fog is about as bright as the default sky.
const float ISOTROPIC_SCATTERING = 0.4, FORWARD_SCATTERING = 0.2, ANISOTROPY = 0.55;
// The fog's colour tints the light once this is added to it. So dark fog, as under a night sky, scatters white.
const float TINT_BIAS = 0.25;
// The sun's samples within the scene, where its shadows are, are at least this fraction of all.
const float SCENE_SAMPLES = 0.875;
// Avoids 0 / 0, and the logarithm of 0.
const float MIN_FOG = 1e-20;

// Returns the part of the fog's colour that remains beside the shafts.
vec3 unlit_fog_color() {
    return frame.world.fog_color * (SHAFTS ? 1 - frame.world.fog_shafts : 1);
}

// Returns the factor on all scattered light.
vec3 shaft_tint() {
    vec3 color = frame.world.fog_color + TINT_BIAS;
    return frame.world.fog_shafts * color / max3(color);
}

// Returns the fraction of light that the fog takes from a ray up to `t`.
float fog_opacity(Ray ray, float t) {
    // Below this, `1 - exp(-depth)` would lose its digits.
    const float THIN = 1e-3;
    float depth = fog_depth(ray, t);
    return depth < THIN ? depth : 1 - exp(-depth);
}

// The inverse of `fog_opacity`.
float distance_at_opacity(Ray ray, float opacity) {
    const float THIN = 1e-3;
    float depth = opacity < THIN ? opacity : -log(max(1 - opacity, MIN_FOG));
    float level_distance = depth / max(fog_density_at(ray.origin.y), MIN_FOG);
    float exponent = frame.world.fog_falloff * ray.direction.y * level_distance;
    return level_distance * (abs(exponent) < LEVEL_RAY_EXPONENT ? 1 : -log(max(1 - exponent, MIN_FOG)) / exponent);
}

// Returns the radiance of opaque fog under a light of 1.
float phase(Ray ray, vec3 to_light) {
    float falloff = inversesqrt(1 + ANISOTROPY * (ANISOTROPY - 2 * dot(ray.direction, to_light)));
    return ISOTROPIC_SCATTERING + FORWARD_SCATTERING * (1 - ANISOTROPY * ANISOTROPY) * falloff * falloff * falloff;
}

vec3 scattered_radiance(Ray ray, LightSample light_sample) {
    return light_sample.irradiance * phase(ray, light_sample.direction);
}

// A point on a ray. Its `weight` is the opacity that it stands for: the integrand's, over the point's probability.
struct FogSample {
    float t;
    float weight;
};

// Spreads the sun's samples evenly over the opacity, within the scene and beyond it.
FogSample sample_sunlit_fog(Ray ray, float t_max, float random) {
    float whole = fog_opacity(ray, t_max), inner = fog_opacity(ray, min(t_max, frame.far_distance));
    float share = clamp(inner / max(whole, MIN_FOG), SCENE_SAMPLES, 1);
    float weight = random < share ? inner / share : (whole - inner) / max(1 - share, MIN_FOG);
    return FogSample(clamp(distance_at_opacity(ray, inner + weight * (random - share)), 0, t_max), weight);
}

// A ray as a lamp sees it: the place and the distance of its closest approach, and the angles from there to its ends.
struct LampSpan {
    float closest;
    float height;
    vec2 angles;
};

LampSpan lamp_span(Ray ray, float t_max, vec3 centre, float radius) {
    float closest = dot(centre - ray.origin, ray.direction);
    float height = max(length(vec4(cross(centre - ray.origin, ray.direction), radius)), MIN_LAMP_DISTANCE);
    return LampSpan(closest, height, atan(vec2(-closest, min(t_max, MAX_FOG_DISTANCE) - closest), vec2(height)));
}

// A light's `t_max` can end short of its centre, so the centre is found from the directions to it from two points.
LampSpan lamp_span(Ray ray, float t_max, uint light) {
    LightSample lamp = sample_light(light, ray.origin);
    vec3 sideways = orthonormal_basis(lamp.direction)[0];
    float baseline = lamp.t_max + 1;
    vec3 other = sample_light(light, ray.origin - baseline * sideways).direction;
    float range = baseline * dot(other, lamp.direction) / dot(other, sideways);
    return lamp_span(ray, t_max, ray.origin + range * lamp.direction, range * lamp.radius);
}

// Equi-angular sampling, which cancels the lamp's inverse square law (Kulla and Fajardo, "Importance Sampling
// Techniques for Path Tracing in Participating Media", 2012).
FogSample sample_lamplit_fog(Ray ray, float t_max, LampSpan span, float random) {
    float t = clamp(span.closest + span.height * tan(mix(span.angles.x, span.angles.y, random)), 0, t_max);
    float along = t - span.closest;
    return FogSample(t, fog_density_at(ray.origin.y + t * ray.direction.y) * exp(-fog_depth(ray, t))
        * max(span.angles.y - span.angles.x, 0) * (span.height + along * along / span.height));
}

// Returns what one light would scatter into a ray if nothing cast a shadow. For a lamp, that is close but not exact.
vec3 unshadowed_scattering(Ray ray, float t_max, uint light) {
    if (!LAMPS || light == 0) return fog_opacity(ray, t_max) * scattered_radiance(ray, sample_light(0, ray.origin));
    // Gauss-Legendre quadrature from 0 to 1.
    const vec4 NODES = vec4(0.0694318, 0.3300095, 0.6699905, 0.9305682);
    const vec4 NODE_WEIGHTS = vec4(0.1739274, 0.3260726, 0.3260726, 0.1739274);
    LampSpan span = lamp_span(ray, t_max, light);
    vec3 sum = vec3(0);
    [[unroll]] for (int node = 0; node < 4; node++) {
        FogSample point = sample_lamplit_fog(ray, t_max, span, NODES[node]);
        sum += NODE_WEIGHTS[node] * point.weight
            * scattered_radiance(ray, sample_light(light, ray.origin + point.t * ray.direction));
    }
    return sum;
}

// The same for all lights.
vec3 unshadowed_scattering(Ray ray, float t_max) {
    vec3 sum = vec3(0);
    for (uint light = 0; light < light_count(); light++) {
        sum += unshadowed_scattering(ray, t_max, light);
        break_early(light == light_count() - 1);
    }
    return sum;
}

// The choice of a light in one pass over them all, in proportion to its `unshadowed_scattering`.
struct LightChoice {
    uint light;
    // It is stretched back to the range from 0 to 1 after each decision, so evenly spread numbers stay evenly spread.
    float random;
};

float light_importance(vec3 scattering) {
    return scattering.r + scattering.g + scattering.b;
}

// `share` is the light's importance, as a fraction of that of all lights so far.
void offer_light(inout LightChoice choice, uint light, float share) {
    const float BELOW_ONE = 0.9999999;
    bool is_taken = choice.random < share;
    choice = LightChoice(is_taken ? light : choice.light,
        min((is_taken ? choice.random : choice.random - share) / (is_taken ? share : 1 - share), BELOW_ONE));
}

// Estimates the light that all lights scatter into a ray, from one point and the chosen light, and casts its shadow
// ray. `total` is the importance of all lights, and `disc_point` chooses the point of the light that the ray aims at.
vec3 sample_scattering(Ray ray, float t_max, LightChoice choice, float total, vec2 disc_point, out vec3 unshadowed) {
    FogSample point = !LAMPS || choice.light == 0 ? sample_sunlit_fog(ray, t_max, choice.random)
        : sample_lamplit_fog(ray, t_max, lamp_span(ray, t_max, choice.light), choice.random);
    vec3 origin = ray.origin + point.t * ray.direction;
    LightSample light_sample = sample_light(choice.light, origin);
    float importance = light_importance(unshadowed_scattering(ray, t_max, choice.light));
    unshadowed = importance > 0 ? point.weight * scattered_radiance(ray, light_sample) * (total / importance) : vec3(0);
    vec3 direction = normalize(orthonormal_basis(light_sample.direction) * vec3(light_sample.radius * disc_point, 1));
    bool is_underground = has_ground() && origin.y >= frame.world.ground_height
        && origin.y + light_sample.t_max * direction.y < frame.world.ground_height;
    if (is_underground || unshadowed == vec3(0)) return vec3(0);
    return unshadowed * transmittance(Ray(origin, direction), light_sample.t_max, FAR);
}

#endif
