// What the passes share that take a queued quad's samples, with an invocation for each.
#include "light/exposure.glsl"
#include "live/quad.glsl"
#include "queue.glsl"

OUTPUT(r32ui) writeonly uimage2DArray samples;

// A quad that gets only two has the first and the last, which leaves each of its corners one.
uint this_sample() {
    uint nth = gl_LocalInvocationIndex & invocations_a_point() - 1;
    return invocations_a_point() == QUAD_SAMPLES ? nth : 3 * nth;
}

void store_sample(ivec2 quad, uint nth, vec4 light) {
    imageStore(samples, ivec3(quad, nth), uvec4(pack_sample(storable(light))));
}
