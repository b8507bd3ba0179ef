// Comes before the author's code in every vertex shader. It stands in for a host that draws a quad in pixels.

out gl_PerVertex { vec4 gl_Position; };

vec2 vxrUv() { return vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1); }
vec4 vxrCorner() { return vec4(2.0 * vxrUv() - 1.0, 0.0, 1.0); }

vec4 vxr_ftransform() { return vxrCorner(); }
void vxr_isf_vertShaderInit() { gl_Position = vxrCorner(); }
void vxr_vv_vertShaderInit() { gl_Position = vxrCorner(); }

#define vxr_gl_VertexID gl_VertexIndex
#define vxr_gl_Vertex vec4(vxrUv() * vxrSize, 0.0, 1.0)
#define vxr_gl_MultiTexCoord0 vec4(vxrUv(), 0.0, 1.0)
#define vxr_gl_MultiTexCoord1 vxr_gl_MultiTexCoord0
#define vxr_gl_ProjectionMatrix mat4(2.0 / vxrSize.x, 0, 0, 0, 0, 2.0 / vxrSize.y, 0, 0, 0, 0, -1, 0, -1, -1, 0, 1)
#define vxr_gl_ModelViewProjectionMatrix vxr_gl_ProjectionMatrix
const mat4 vxr_gl_ModelViewMatrix = mat4(1.0);
const mat4 vxr_gl_TextureMatrix[2] = mat4[](mat4(1.0), mat4(1.0));
const vec4 vxr_gl_Color = vec4(1.0);

// What is written to these has no effect.
vec4 vxr_gl_FrontColor;
float vxr_gl_PointSize;
