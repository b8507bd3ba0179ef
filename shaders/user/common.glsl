// Comes before the author's code in both stages. A name that is declared as vxr_NAME is offered as NAME.

vec4 vxr_texture2D(sampler2D image, vec2 uv) { return texture(image, uv); }
vec4 vxr_texture2DProj(sampler2D image, vec3 uv) { return textureProj(image, uv); }
vec4 vxr_texture2DProj(sampler2D image, vec4 uv) { return textureProj(image, uv); }

// A rectangle texture is addressed in pixels.
#define vxr_sampler2DRect sampler2D
vec4 vxr_texture2DRect(sampler2D image, vec2 pixel) {
    return textureLod(image, pixel / vec2(textureSize(image, 0)), 0.0);
}

// As macros, these leave a constant level visible in the SPIR-V.
#define vxr_texture2DLod textureLod
#define vxr_texture2DLodEXT textureLod
#define vxr_texture2DProjLod textureProjLod
#define vxr_texture2DProjLodEXT textureProjLod
#define vxr_texture2DGradEXT textureGrad
#define vxr_texture2DGradARB textureGrad
#define vxr_texture2DProjGradEXT textureProjGrad
