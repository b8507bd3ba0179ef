// Rings spread over the picture, as if it lay under water. Start here: it needs nothing but the picture.
//
//     effect("ripple.glsl").set("strength", keys([[0, 1], [2, 0]]));

// A script can set any uniform. The comment after it gives its default.
uniform float strength; // = 1.0
uniform vec2 center; // = vec2(0.5, 0.5)
// In picture heights, and in picture heights a second.
uniform float wavelength; // = 0.11
uniform float speed; // = 0.4

const float TAU = 6.2831853;

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    // Measuring in picture heights keeps the rings round, and alike at any size.
    vec2 uv = fragCoord / iResolution.xy;
    vec2 size = iResolution.xy / iResolution.y;
    vec2 offset = (uv - center) * size;
    float radius = length(offset);

    // The water is still until the first ring arrives, and the rings weaken as they spread.
    float behind = speed * iTime - radius;
    float swell = smoothstep(0.0, wavelength, behind) / (1.0 + radius);
    vec2 outwards = offset / (radius + 0.03);
    vec2 slope = strength * swell * sin(TAU * behind / wavelength) * outwards;

    // A slope bends the view, and bends blue a little more than red.
    vec2 bend = 0.2 * wavelength * slope / size;
    fragColor = texture(iChannel0, uv + bend);
    fragColor.r = texture(iChannel0, uv + 0.92 * bend).r;
    fragColor.b = texture(iChannel0, uv + 1.08 * bend).b;

    // Slopes that face the top left catch the light.
    float facing = dot(slope, vec2(-0.6, 0.8));
    fragColor.rgb *= 1.0 + 0.3 * facing;
    fragColor.rgb += 0.3 * smoothstep(0.4, 1.0, facing);
}
