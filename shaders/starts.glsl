// Where the camera's rays start: see beam.comp.
#include "ray.glsl"

INPUT(rgba32f) image2D starts;

// For the ray through `point`, which is at most a pixel from the centre of `pixel` on each axis.
Start camera_start(vec2 point, ivec2 pixel) {
    vec2 start = imageLoad(starts, pixel / int(TILE)).xy;
    return Start(start.x * length(camera_direction(point)), uint(start.y));
}
