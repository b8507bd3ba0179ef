// The camera as a thin lens: rays from all over the aperture meet on the plane of focus.
#ifndef THIN_LENS_GLSL
#define THIN_LENS_GLSL

#include "light/random.glsl"

// Which of a pixel's pairs of random numbers picks the point on the lens. Passes that share it cast the same rays.
const uint RANDOM_LENS = 3;

// Returns this sample's ray through `point`, which lies in `pixel`.
Ray lens_ray(vec2 point, ivec2 pixel) {
    Lens lens = frame.lens;
    vec2 on_lens = sample_disc(sobol(frame.sample_index, hash(hash(pixel, 0) + RANDOM_LENS)));
    vec3 shift = mat2x3(normalize(lens.right), normalize(lens.down)) * on_lens * lens.aperture;
    return Ray(lens.eye + shift, normalize(camera_direction(point) * lens.focus - shift));
}

#endif
