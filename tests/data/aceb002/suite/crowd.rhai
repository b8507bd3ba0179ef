// A crowd of animated instances. It covers the same ground whatever their number.
duration(8);
let side = param("side", 100);
let cast = [generate("ball", 32), generate("orbs", 32), generate("clock", 32), generate("rings", 32)];

ground();
camera().position(orbit([0, 520, 0], 620, 40)).look_at([0, -60, 0]).fov(40);
for (spot, i) in grid(side, side, 1000.0 / side) {
    let spin = keys([[0, [0, 360 * random(i), 0]], [8, [0, 360 * random(i) + 180, 0]]]);
    place(cast[(i + i / side) % 4]).fit(800.0 / side).position(spot).rotation(spin).offset(i).rate(random(-i, 6, 14));
}
