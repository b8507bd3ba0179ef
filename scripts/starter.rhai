// Play it:    voxreel demo.rhai --loop     It reloads whenever you save.
// Film it:    voxreel render demo.rhai -o demo.mp4
// Share it:   voxreel bundle demo.rhai -o demo.exe
duration(12);

// Put your own model here: load("model.vox"), or load("statue.obj", #{ kind: "sdf" }).
let hero = generate("rings", 96);
let extra = generate("clock", 48);

ground().color("#b9b2a8").roughness(0.4);
sun().direction([-0.6, 0.5, 0.5]);
camera().position(orbit([0, 70, 0], 230, 24)).look_at([0, 36, 0]);

// The rate is in asset frames a second: the animation slows to a halt, then runs backwards.
place(hero).rate(keys([[0, 12], [6, 0, "smooth"], [12, -12]]));

for (spot, i) in ring(8, 100) {
    place(extra).position(spot).scale(0.7).rotation([0, 45 * i, 0]).offset(i);
}

text("My first demo").font("bold").position([0.5, 0.12]).shadow(0.4).opacity(keys([[0, 0], [1, 1], [4, 1], [5, 0]]));
