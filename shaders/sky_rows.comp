#version 450
// Turns the weights of a sky shader's rows into cumulative probabilities: see src/sky/distribution.rs.
#include "sky/tables.glsl"

void main() {
    if (!in_pass(invocation_point())) return;
    float sum = 0;
    for (uint row = 0; row < SKY_LIGHTING_HEIGHT; row++) {
        sum += stored_float(SKY_ROW_CDF + row);
        store_float(SKY_ROW_CDF + row, sum);
    }
    normalise_sums(SKY_ROW_CDF, SKY_LIGHTING_HEIGHT, sum);
    store_float(SKY_DENSITY_SCALE, sum > 0 ? SKY_LIGHTING_WIDTH * SKY_LIGHTING_HEIGHT / (2 * PI * sum) : 0);
}
