// A list of points that one pass leaves for the next, which is dispatched indirectly to fit it.
#ifndef QUEUE_GLSL
#define QUEUE_GLSL

#include "interface.glsl"

layout(binding = BIND_QUEUE, std430) restrict buffer QueueBlock {
    uint columns;
    uint rows;
    uint layers;
    uint count;
    uint points[];
} queue;

void enqueue(ivec2 point, uint per_workgroup) {
    uint index = atomicAdd(queue.count, 1);
    queue.points[index] = point.x | point.y << 16;
    if (index % (QUEUE_WIDTH * per_workgroup) == 0) atomicAdd(queue.rows, 1);
}

// The `nth` point of this workgroup. Past the end of the queue it is far outside any picture.
ivec2 dequeue(uint nth, uint per_workgroup) {
    uint index = (gl_WorkGroupID.y * QUEUE_WIDTH + gl_WorkGroupID.x) * per_workgroup + nth;
    uint point = index < queue.count ? queue.points[index] : ~0u;
    return ivec2(point & 0xffff, point >> 16);
}

#endif
