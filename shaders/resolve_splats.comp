#version 450
// Takes the place of resolve.comp in a shot with depth of field. It filters each pixel's samples into a front and a
// back splat, so that the two sides of an anti-aliased edge each get their own blur.
#include "lens/splat.glsl"
#include "live/pixel_filter.glsl"

OUTPUT(rgba32ui) writeonly uimage2DArray out_splats;

// The centre, and two samples from each quad around it.
const int SAMPLES = ACCUMULATE ? 1 : 9;
// From this radius on, the blur hides aliasing, so bright samples count in full and keep their energy.
const float UNBIASED_RADIUS = 1.5;

float filter_weight(vec4 light, float radius) {
    return mix(sqrt(FIREFLY_THRESHOLD) * firefly_weight(light, frame.grade.gain), 1,
        smoothstep(0, UNBIASED_RADIUS, abs(radius)));
}

void main() {
    ivec2 pixel = invocation_point();
    if (!in_pass(pixel)) return;
    vec4 lights[9];
    float weights[9], radii[9];
    lights[0] = imageLoad(shaded, pixel), weights[0] = WEIGHTS[0], radii[0] = pixel_defocus_radius(pixel);
    float nearest = radii[0], farthest = radii[0];
    [[unroll]] for (int index = 1; index < SAMPLES; index++) {
        Subsample subsample = quad_samples(lights[0], pixel, index - 1 >> 1)[index & 1];
        lights[index] = subsample.light, weights[index] = subsample.weight;
        radii[index] = !subsample.is_traced ? radii[0] : defocus_radius(vec2(pixel) + 0.5,
            uintBitsToFloat(imageLoad(subsamples, subsample.place + ivec3(0, 0, QUAD_DISTANCE_LAYER)).x));
        nearest = min(nearest, radii[index]), farthest = max(farthest, radii[index]);
    }

    float divide = dividing_radius(nearest, farthest);
    Layer front = EMPTY_LAYER, back = EMPTY_LAYER;
    vec2 radius_sums = vec2(0);
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        vec2 shares = weights[index] * filter_weight(lights[index], radii[index])
            * (radii[index] <= divide ? vec2(1, 0) : vec2(0, 1));
        add_layer(front, make_layer(lights[index]), shares.x);
        add_layer(back, make_layer(lights[index]), shares.y);
        radius_sums += shares * radii[index];
    }
    vec2 mean_radii = radius_sums / max(vec2(front.coverage, back.coverage), MIN_DIVISOR);
    float total = front.coverage + back.coverage;
    front = scale_layer(front, 1 / total), back = scale_layer(back, 1 / total);
    imageStore(out_splats, ivec3(pixel, FRONT), pack_splat(Splat(front, mean_radii.x, vec2(0), back.coverage > 0)));
    imageStore(out_splats, ivec3(pixel, BACK), pack_splat(Splat(back, mean_radii.y, vec2(0), false)));
}
