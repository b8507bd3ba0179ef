// An old television. Its glow is a small mip level of the picture, and its phosphors are a picture that repeats.
//
//     effect("crt.glsl")
//         .channel(0, "picture", #{ filter: "mipmap" })
//         .channel(1, "phosphors.png", #{ filter: "mipmap", wrap: "repeat" });

#include "noise.glsl"

uniform float lines; // = 120.0
uniform float curvature; // = 0.07
// How badly the lines shake, from 0 to 1.
uniform float interference; // = 0.1

// The picture, blurred until it has about this many rows.
vec3 blurred(vec2 uv, float rows) {
    return textureLod(iChannel0, uv, log2(iResolution.y / rows)).rgb;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    // The glass bulges. On it, `screen` runs from -1 to 1.
    vec2 size = iResolution.xy / iResolution.y;
    vec2 screen = 2.0 * fragCoord / iResolution.xy - 1.0;
    screen *= 1.03 + curvature * screen.yx * screen.yx;
    vec2 uv = 0.5 + 0.5 * screen;

    // Each scan line shows one row of the picture, and starts a little early or late in each frame.
    float line = floor(uv.y * lines);
    float jitter = random(ivec3(line, iFrame, 0)) - 0.5;
    float tear = noise(vec2(9.0 * uv.y, 14.0 * iTime)) - 0.5;
    vec2 beam = vec2(uv.x + interference * (0.012 * jitter + 0.4 * tear * abs(tear)), (line + 0.5) / lines);

    // The three beams do not quite meet.
    vec2 miss = vec2(0.0015, 0.0);
    float rows = 2.0 * lines;
    vec3 color = vec3(blurred(beam - miss, rows).r, blurred(beam, rows).g, blurred(beam + miss, rows).b);

    // A bright beam is a wide one. Lines that are too fine for the pixels fade out, or they would make moiré.
    float gap = 0.5 + 0.5 * cos(6.2831853 * uv.y * lines);
    float sharpness = smoothstep(2.0, 4.0, iResolution.y / lines);
    color *= 1.0 - mix(0.5, gap, sharpness) * (0.8 - 0.45 * color);

    // Dividing by the last mip level, which is the mean, keeps the brightness. With no picture, this gives 1.
    vec3 phosphors = texture(iChannel1, uv * size * lines).rgb + 0.7;
    phosphors /= textureLod(iChannel1, uv, 16.0).rgb + 0.7;
    color *= 1.25 * mix(vec3(1.0), phosphors, sharpness * sharpness);

    // Light scatters in the glass. Four samples hide the mip level's square texels.
    for (int i = 0; i < 4; i++) {
        vec3 glow = blurred(uv + (vec2(i % 2, i / 2) - 0.5) / (24.0 * size), 24.0);
        color += 0.06 * glow * glow + 0.008;
    }

    // The distance to the edge of a tube with round corners.
    float outside = length(max((abs(screen) - 1.0) * size + 0.14, 0.0)) - 0.14;
    color *= 1.0 - 0.2 * dot(screen, screen);
    fragColor = vec4(color * (1.0 - smoothstep(-0.02, 0.0, outside)), 1.0);
}
