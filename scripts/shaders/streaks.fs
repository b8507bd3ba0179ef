/*{
    "ISFVSN": "2",
    "DESCRIPTION": "The horizontal streaks that an anamorphic lens draws through bright lights",
    "INPUTS": [
        { "NAME": "inputImage", "TYPE": "image" },
        { "NAME": "threshold", "TYPE": "float", "DEFAULT": 0.8, "MIN": 0, "MAX": 0.99 },
        { "NAME": "strength", "TYPE": "float", "DEFAULT": 1, "MIN": 0, "MAX": 4 },
        { "NAME": "reach", "TYPE": "float", "DEFAULT": 0.4, "MIN": 0, "MAX": 1 },
        { "NAME": "tint", "TYPE": "color", "DEFAULT": [0.2, 0.45, 1, 1] }
    ],
    "PASSES": [
        { "TARGET": "lights", "WIDTH": "$WIDTH / 4", "HEIGHT": "$HEIGHT / 2", "FLOAT": true },
        { "TARGET": "narrow", "WIDTH": "$WIDTH / 4", "HEIGHT": "$HEIGHT / 2", "FLOAT": true },
        { "TARGET": "wide", "WIDTH": "$WIDTH / 4", "HEIGHT": "$HEIGHT / 2", "FLOAT": true },
        {}
    ]
}*/

// An ISF filter in four passes: it finds the lights, blurs them sideways twice, and adds them to the picture.
// Two blurs of 17 samples reach as far as one of 145, and the small buffers make them cheaper still.
//
//     effect("streaks.fs").set("threshold", 0.7).set("tint", "#3070ff");

// The step from one sample to the next in this pass. It comes from streaks.vs.
varying vec2 stride;

const int SIDE = 8;

// The part of a colour that counts as a light.
vec3 excess(vec3 color) {
    float brightness = dot(color, vec3(0.3, 0.59, 0.11));
    return color * smoothstep(threshold, 1.0, brightness);
}

void main() {
    vec2 uv = isf_FragNormCoord;
    vec3 sum = vec3(0.0);
    if (PASSINDEX == 0) {
        // Each sample falls between four pixels, so the two of them miss no light.
        sum += excess(IMG_NORM_PIXEL(inputImage, uv - stride).rgb);
        sum += excess(IMG_NORM_PIXEL(inputImage, uv + stride).rgb);
        gl_FragColor = vec4(0.5 * sum, 1.0);
    } else if (PASSINDEX < 3) {
        for (int i = -SIDE; i <= SIDE; i++) {
            vec2 tap = uv + float(i) * stride;
            float weight = 1.0 - abs(float(i)) / float(SIDE + 1);
            if (PASSINDEX == 1) sum += weight * IMG_NORM_PIXEL(lights, tap).rgb;
            else sum += weight * weight * IMG_NORM_PIXEL(narrow, tap).rgb;
        }
        gl_FragColor = vec4(sum / float(SIDE + 1), 1.0);
    } else {
        // The streak has the light's own colour near it, and the lens's farther out.
        vec3 far = IMG_NORM_PIXEL(wide, uv).rgb;
        sum = 0.8 * IMG_NORM_PIXEL(narrow, uv).rgb + 7.0 * (far.r + far.g + far.b) * tint.rgb;
        vec4 picture = IMG_THIS_PIXEL(inputImage);
        gl_FragColor = vec4(1.0 - (1.0 - picture.rgb) * exp(-strength * sum), picture.a);
    }
}
