// Work queues: one pass appends points, and a later pass runs over them with indirect dispatches.
#ifndef QUEUE_GLSL
#define QUEUE_GLSL

#include "interface.glsl"

// Each of `dispatches` holds the arguments of one indirect dispatch, whose x counts its workgroups.
#define QUEUE_MEMBERS { uint count; uvec4 dispatches[QUEUE_DISPATCHES]; uint points[]; }

// Appends a point, for which the consuming pass will run `invocations` times. That number must divide the size of a
// workgroup. The point that begins a new workgroup also adds that workgroup to its dispatch.
#define enqueue(queue, point, invocations) { \
    uint index = atomicAdd(queue.count, 1), first = index * (invocations); \
    queue.points[index] = (point).x | (point).y << HALF_BITS; \
    if (first % (TILE * TILE) == 0) atomicAdd(queue.dispatches[first / DISPATCH_INVOCATIONS].x, 1); \
}

// The queue that this pass consumes.
readonly BUFFER Queued QUEUE_MEMBERS queued;

// For a queue, `pass.first` holds the index of this dispatch's first invocation, and log2 of the invocations per point.
uint invocations_per_point() {
    return 1u << pass.first.y;
}

// Returns this invocation's point. Past the end of the queue, that is a point far outside any picture.
ivec2 dequeue() {
    uint index = pass.first.x + gl_GlobalInvocationID.x >> pass.first.y;
    uint point = index < queued.count ? queued.points[index] : ~0u;
    return ivec2(point & LOW_HALF, point >> HALF_BITS);
}

#endif
