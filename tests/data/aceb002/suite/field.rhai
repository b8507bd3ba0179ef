// Distance fields: one that morphs, between two that do not.
duration(8);
let gyroid = generate("gyroid", 96);
let knot = generate("knot", 96);
ground();
camera().position(orbit([0, 80, 0], 240, 60, -30)).look_at([0, 36, 0]);
place(gyroid).position([-90, 0, 0]);
place(gyroid).morph(knot, keys([[0, 0], [8, 0.8]])).inflate(2).tint("#9cc4e8");
place(knot).position([90, 0, 0]);
