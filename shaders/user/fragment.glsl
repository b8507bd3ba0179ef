// Comes before the author's code in every fragment shader.

layout(location = 0) out vec4 vxrTarget;

vec4 vxr_gl_FragData[1];
#define vxr_gl_FragColor vxr_gl_FragData[0]
// There is no depth buffer to write to.
float vxr_gl_FragDepth;
const vec4 vxr_gl_Color = vec4(1.0);

vec4 vxr_texture2D(sampler2D image, vec2 uv, float bias) { return texture(image, uv, bias); }
vec4 vxr_texture2DProj(sampler2D image, vec3 uv, float bias) { return textureProj(image, uv, bias); }
vec4 vxr_texture2DProj(sampler2D image, vec4 uv, float bias) { return textureProj(image, uv, bias); }

vec2 vxrUv() { return gl_FragCoord.xy / vxrSize; }

void vxrWrite(vec4 color) { vxrTarget = vec4(color.rgb, vxrKeepsAlpha ? color.a : 1.0); }
