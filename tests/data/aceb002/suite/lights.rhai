// Heavy lighting: eight lamps with shadows, metal, glass, a mirror floor and fog.
duration(8);
sun().intensity(0.15).color("#9db8ff");
sky().zenith("#141a30").horizon("#2c3350");
ground().color("#70747c").roughness(0.15);
fog().density(0.0008);
camera().position(orbit([0, 95, 0], 250, 32)).look_at([0, 28, 0]);

place(generate("bulb", 96)).metal(1).roughness(0.3).rate(1);
let cast = [generate("orbs", 48), generate("clock", 48), generate("cube", 32)];
for (spot, i) in ring(9, 115) {
    let thing = place(cast[i % 3]).position(spot).rotation([0, 40 * i, 0]);
    if i % 3 == 2 { thing.glass(1); }
}
for i in 0..8 {
    light().position(orbit([0, 30 + 6 * i, 0], 78, 8, 45 * i)).color(["#ff9a55", "#55c8ff", "#ff6fae", "#ffe9b0"][i % 4]).reach(42).radius(3);
}
