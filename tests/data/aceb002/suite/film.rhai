// The path tracer: bounced light, glowing voxels and depth of field.
duration(8);
sun().direction([-0.7, 0.35, 0.4]).color("#ffd2a0");
ground().color("#b4a89a");
camera().position(orbit([0, 80, 0], 210, 32, -20)).look_at([0, 30, 0]).aperture(2);

place(generate("rings", 96));
let cast = [generate("orbs", 48), generate("clock", 48)];
for (spot, i) in ring(6, 95) {
    place(cast[i % 2]).position(spot).rotation([0, 60 * i, 0]).emission(if i % 2 == 0 { 0.8 } else { 0 });
}
