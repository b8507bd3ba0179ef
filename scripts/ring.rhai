duration(8);
ground().color("#1c3070").roughness(0.15);
sky().horizon("#2a4698");
camera().position(orbit([0, 100, 0], 330, 40)).look_at([0, 38, 0]).fov(30);

place(generate("vase"));
let clock = generate("clock");
for spot in ring(10, 105) {
    // The rate is in frames a second: each clock halts, then runs backwards.
    place(clock).position(spot).scale(0.6)
        .rate(keys([[0, 8], [4, 0, "smooth"], [8, -8]]));
}
