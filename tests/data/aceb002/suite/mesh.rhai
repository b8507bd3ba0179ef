// Painted meshes, near and far.
duration(8);
let vase = generate("vase");
ground();
camera().position(orbit([0, 110, 0], 300, 40)).look_at([0, 40, 0]);
for (spot, i) in grid(5, 5, 105) {
    place(vase).position(spot).rotation([0, 17 * i, 0]).scale(random(i, 0.6, 1));
}
