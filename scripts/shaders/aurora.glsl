// Northern lights among the stars, towards -Z. A sky gives linear light, in which 1 is white and more is allowed.
//
//     sky().shader("aurora.glsl").set("brightness", 1.5);

#include "noise.glsl"

uniform float brightness; // = 1.0
uniform vec3 low_color; // = vec3(0.06, 1.0, 0.36)
uniform vec3 high_color; // = vec3(0.55, 0.1, 0.9)

const int CURTAINS = 3;
const int STEPS = 16;
// The curtains hang from this altitude down to 1.
const float TOP = 2.6;
const float THICKNESS = 0.16;

// Seen from above, a curtain is a winding line. This is how far a place lies to one side of it.
float side(vec2 place, float curtain) {
    float time = 0.16 * iTime + 2.4 * curtain;
    place.x += 0.6 * sin(1.4 * place.y + time);
    float winding = 0.8 * sin(0.8 * place.x + time) + 0.22 * sin(1.9 * place.x - 1.7 * time);
    return (place.y + 2.2 + 1.7 * curtain + (0.6 - 0.45 * curtain) * place.x + winding) / THICKNESS;
}

// The light of one curtain. The ray moves by `run` over the ground for each unit that it climbs.
vec3 aurora(vec2 run, float curtain) {
    // Noise that depends only on the compass bearing makes upright streaks.
    vec2 bearing = run / (length(run) + 0.05) + curtain;
    float streaks = 0.55 * noise(16.0 * bearing + 0.4 * iTime) + 0.3 * noise(47.0 * bearing - 0.9 * iTime)
        + 0.15 * noise(130.0 * bearing + iTime);
    float patches = 0.15 + noise(3.0 * bearing - 0.1 * iTime);

    vec3 light = vec3(0.0);
    float before = side(run, curtain);
    for (int i = 1; i <= STEPS; i++) {
        float after = side(run * mix(1.0, TOP, float(i) / float(STEPS)), curtain) + 1e-4;
        // The fraction of this step that is inside the curtain, and how far up the curtain that is.
        float change = max(abs(after - before), 1e-4);
        float inside = abs(smoothstep(-1.0, 1.0, after) - smoothstep(-1.0, 1.0, before)) / change;
        float middle = 0.5 * (clamp(before, -1.0, 1.0) + clamp(after, -1.0, 1.0));
        float up = (float(i) - min(abs(after - middle) / change, 1.0)) / float(STEPS);
        before = after;

        // The light starts sharply at the hem, and fades and turns violet above it.
        vec3 color = low_color * exp(-up * (10.0 - 8.0 * streaks)) + 0.4 * high_color * up * (1.0 - up);
        light += inside * color * smoothstep(0.0, 0.06, up) * (1.0 - up);
    }
    return light * patches * (0.4 + streaks) * length(vec3(run, 1.0)) / (1.0 + 0.3 * curtain);
}

// Space is cut into cells. Each holds one star, clear of its walls, and most are too faint to see.
vec3 stars(vec3 direction) {
    vec3 point = 70.0 * direction;
    ivec3 cell = ivec3(floor(point));
    vec3 chance = vec3(random(cell), random(cell + 200), random(cell + 400));
    float gap = distance(fract(point), 0.25 + 0.5 * chance);
    float magnitude = pow(random(cell + 600), 6.0) * (0.8 + 0.2 * sin(4.0 * iTime + 40.0 * chance.x));
    return mix(vec3(0.6, 0.75, 1.0), vec3(1.0, 0.8, 0.6), chance.y) * 2.5 * magnitude * exp(-160.0 * gap * gap);
}

vec3 sky(vec3 direction) {
    float elevation = max(direction.y, 0.0);
    vec3 night = mix(vec3(0.002, 0.004, 0.018), vec3(0.008, 0.035, 0.065), exp(-6.0 * elevation));
    if (direction.y <= 0.0) return night;

    // The offset stands for the curve of the Earth.
    vec2 run = direction.xz / (elevation + 0.08);
    vec3 light = stars(direction);
    for (int i = 0; i < CURTAINS; i++) light += 0.6 * brightness * aurora(run, float(i));
    // Haze hides what is near the horizon.
    return night + light * smoothstep(0.0, 0.25, elevation);
}
