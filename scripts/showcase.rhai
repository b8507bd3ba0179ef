// The demo that a bare `voxreel` plays. Every asset is generated, so it needs no files.
duration(24);

let bulb = generate("bulb");
let cube = generate("cube");
let rings = generate("rings");
let cast = [generate("orbs"), generate("clock"), cube, generate("ball")];

camera()
    .position(spline([
        [0, [60, 50, 520]], [6, [300, 110, 250]], [12, [210, 60, -170]],
        [18, [-330, 260, -260]], [24, [-260, 90, 420]],
    ]))
    .look_at(keys([[0, [0, 100, 0], "smooth"], [12, [0, 80, 0], "smooth"], [24, [0, 60, 0]]]))
    .fov(keys([[0, 36, "smooth"], [12, 55, "smooth"], [24, 42]]));

ground().color("#8d8f99").roughness(0.3);

place(bulb).position([0, 78, 0]).scale(0.7).playback("pingpong").rotation(|t| [0, t * 12, 0]);
place(rings).scale(1.9).position([0, 2, 0]).rate(keys([[0, 12], [12, 4, "smooth"], [24, -12]]));

for i in 0..12 {
    let angle = i * PI() / 6;
    place(cast[i % 4])
        .position([250 * cos(angle), 0, 250 * sin(angle)])
        .rotation([0, 90 - i * 30, 0])
        .scale(if i % 4 == 2 { 0.7 } else if i % 4 == 3 { 0.8 } else { 1 })
        .rate(12)
        .offset(i * 2);
}
