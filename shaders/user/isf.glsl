// ISF's functions, for both stages. Its hosts have no mip maps, so a bias changes nothing.

#define vxr_vv_FragNormCoord vxr_isf_FragNormCoord
#define vxr_isf_FragColor vxr_gl_FragColor
#define vxr_isf_fragCoord floor(vxr_isf_FragNormCoord * vxrSize)

vec2 vxr_IMG_SIZE(sampler2D image) { return vec2(textureSize(image, 0)); }

vec4 vxr_IMG_NORM_PIXEL(sampler2D image, vec2 uv) { return textureLod(image, uv, 0.0); }
vec4 vxr_IMG_NORM_PIXEL(sampler2D image, vec2 uv, float bias) { return textureLod(image, uv, 0.0); }
vec4 vxr_IMG_PIXEL(sampler2D image, vec2 pixel) { return vxr_texture2DRect(image, pixel); }
vec4 vxr_IMG_PIXEL(sampler2D image, vec2 pixel, float bias) { return vxr_texture2DRect(image, pixel); }

vec4 vxr_IMG_THIS_NORM_PIXEL(sampler2D image) { return textureLod(image, vxr_isf_FragNormCoord, 0.0); }
vec4 vxr_IMG_THIS_PIXEL(sampler2D image) { return vxr_IMG_THIS_NORM_PIXEL(image); }
