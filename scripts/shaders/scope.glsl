// The music as a ring of light: its spectrum stands outside the ring, and its wave bends the ring itself.
//
//     effect("scope.glsl").channel(1, "music");

// In picture heights.
uniform float radius; // = 0.3
uniform float height; // = 0.14
// The number of bars on each side.
uniform int bars; // = 44
uniform vec3 bass_color; // = vec3(1.0, 0.42, 0.12)
uniform vec3 treble_color; // = vec3(0.2, 0.7, 1.0)

const float PI = 3.14159265;

// From 0 to 1. The texture's frequencies are evenly spaced, and the ear's are not, so pitch is exponential.
float spectrum(float pitch) {
    return texture(iChannel1, vec2(exp2(mix(-8.0, -0.5, pitch)), 0.25)).r;
}

// From -1 to 1.
float wave(float time) {
    return 2.0 * texture(iChannel1, vec2(time, 0.75)).r - 1.0;
}

// The light of a neon tube at this distance from its middle: a core with a smooth edge, and a halo.
float neon(float gap, float thickness) {
    float core = clamp((thickness - gap) * iResolution.y + 0.5, 0.0, 1.0);
    return core + 0.3 * exp(-gap / 0.006);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    // `around` runs from 0 at the bottom to 1 at the top, on both sides.
    vec2 point = (fragCoord - 0.5 * iResolution.xy) / iResolution.y;
    float around = atan(abs(point.x) + 1e-6, -point.y) / PI;
    float beyond = length(point) - radius;
    float arc = PI * length(point);
    vec3 color = mix(bass_color, treble_color, smoothstep(0.15, 0.85, around));

    // The nearest bar is a line with round ends.
    float pitch = (floor(around * float(bars)) + 0.5) / float(bars);
    float level = spectrum(pitch);
    float along = beyond - 0.035;
    vec2 to_bar = vec2((around - pitch) * arc, along - clamp(along, 0.0, height * level * level));
    vec3 light = color * neon(length(to_bar), 0.004) * (0.35 + level);

    // Dividing by the wave's steepness keeps its line equally thick everywhere.
    float swing = 0.08 * sin(PI * around);
    float slope = swing * (wave(around + 0.004) - wave(around - 0.004)) / (0.008 * arc);
    float to_wave = abs(beyond - swing * wave(around)) / length(vec2(1.0, slope));
    light += (0.5 + 0.5 * color) * neon(to_wave, 0.0014);

    // The bass makes the whole ring glow.
    light += 0.3 * color * spectrum(0.1) * exp(-14.0 * abs(beyond)) * smoothstep(0.0, radius, length(point));

    // A screen blend adds light without clipping. The alpha only counts in a transparent render.
    fragColor = texture(iChannel0, fragCoord / iResolution.xy);
    fragColor.rgb = 1.0 - (1.0 - fragColor.rgb) * (1.0 - min(light, 1.0));
    fragColor.a = max(fragColor.a, min(max(light.r, light.b), 1.0));
}
