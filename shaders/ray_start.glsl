// Reads where each tile's camera rays can start, as beam.comp has found.
#include "ray.glsl"

INPUT(rgba32f) image2D ray_starts;

// Returns the start of the ray through `point`, which must be at most a pixel from the centre of `pixel` on each axis.
RayStart camera_start(vec2 point, ivec2 pixel) {
    vec2 start = imageLoad(ray_starts, pixel / int(TILE)).xy;
    // The stored start is in multiples of the unnormalised direction, and a camera ray's direction is normalised.
    return RayStart(start.x * length(camera_direction(point)), uint(start.y));
}
