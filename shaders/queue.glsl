// A list of points that one pass leaves for another, which is dispatched indirectly to fit it.
#ifndef QUEUE_GLSL
#define QUEUE_GLSL

#include "interface.glsl"

#define QUEUE_MEMBERS { uint count; uvec4 dispatches[QUEUE_DISPATCHES]; uint points[]; }

// The other pass will run `invocations` times for the point. That number has to divide a workgroup.
#define enqueue(queue, point, invocations) { \
    uint index = atomicAdd(queue.count, 1), first = index * (invocations); \
    queue.points[index] = (point).x | (point).y << 16; \
    if (first % (TILE * TILE) == 0) atomicAdd(queue.dispatches[first / DISPATCH_INVOCATIONS].x, 1); \
}

// The queue that this pass runs for.
readonly BUFFER Queued QUEUE_MEMBERS queued;

// The host pushes the number of this dispatch's first invocation, and the logarithm of how many a point has.
uint invocations_a_point() {
    return 1u << pass.first.y;
}

// Past the end of the queue, it is far outside any picture.
ivec2 dequeue() {
    uint index = pass.first.x + gl_GlobalInvocationID.x >> pass.first.y;
    uint point = index < queued.count ? queued.points[index] : ~0u;
    return ivec2(point & 0xffff, point >> 16);
}

#endif
