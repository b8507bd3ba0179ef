// Each built-in transition, each example effect and a shader sky, as docs/shaders.md shows them.
// Play it, and save a file in shaders/ to see the change:  voxreel scripts/shaders.rhai --loop
music("../media/kiln.ogg");
bpm(120);

let land = load("../media/terrain.reel");
let clay = load("../media/gyroid.reel");
let knot = load("../media/knot.reel");
let vase = load("../media/vase.reel");

// Titles lie over the effects, and leave with their shot.
fn caption(words, color) {
    text(words).size(0.04).spacing(0.15).align("left").position([0.06, 0.9]).color(color);
}

fn night() {
    sun().direction([-0.5, 0.6, 0.5]).color("#8fb0ff").intensity(0.5);
    sky().zenith("#0c1230").horizon("#080a18");
    ground().color("#1c2030").roughness(0.15);
}

shot("Aurora", beats(16), || {
    transition("fade", 2);
    sky().shader("shaders/aurora.glsl").set("brightness", keys([[0, 0.4, "smooth"], [4, 1]]));
    sun().direction([0.7, 0.3, 0.4]).color("#8fb0ff").intensity(0.45);
    ground().height(112).color("#8098b0").metal(1).roughness(0.04);
    place(land);
    camera().position(keys([[0, [-330, 128, 640]], [10, [-220, 128, 600]]])).look_at([-30, 235, 0]).fov(50);
    caption("aurora.glsl", "#e4fff0");
});

shot("Ink", beats(12), || {
    transition("wipe", 1).set("direction", [1, -0.4]);
    effect("shaders/ink.glsl").channel(1, "depth").channel(2, "normal");
    sun().direction([-0.7, 0.6, 0.35]).intensity(1.9).size(1);
    sky().intensity(0.6);
    ground().color("#f0f0f4");
    post().vignette(0);
    place(vase).scale(1.3).position([0, 0, 40]).rotation(|t| [0, 15 * t, 0]);
    place(clay).fit(100).position([-100, 0, 0]).tint("#ff9c78");
    place(knot).fit(105).position([104, 0, 0]).metal(0).roughness(0.6);
    camera().position(keys([[0, [-60, 130, 330]], [8, [40, 110, 345]]])).look_at([0, 52, 0]).fov(32);
    caption("ink.glsl", "#1c1729");
});

shot("Ripple", beats(12), || {
    transition("voxels", 2.5);
    effect("shaders/ripple.glsl").set("strength", keys([[4, 1, "smooth"], [6, 0]]));
    sun().direction([-0.25, 0.55, 0.8]).color("#ffd9b0").intensity(1.7);
    sky().zenith("#8aa2d8").horizon("#1f3880");
    ground().color("#1c3070");
    place(land).cut_box([-70, 52, 30], [600, 300, 300]).layer(9).color("#ff7008").emission(0.5);
    post().filmic(0.4);
    camera().position(keys([[0, [520, 400, 680]], [8, [380, 300, 560]]])).look_at([40, 80, 0]).fov(36);
    caption("ripple.glsl", "#f4efe4");
});

shot("Television", beats(12), || {
    transition("push", 1);
    effect("shaders/crt.glsl")
        .channel(0, "picture", #{ filter: "mipmap" })
        .channel(1, "shaders/phosphors.png", #{ filter: "mipmap", wrap: "repeat" })
        .set("lines", 90).set("interference", keys([[1, 1, "out"], [2.5, 0.1]]));
    sun().direction([-0.5, 0.6, 0.6]).color("#ffe0c0").intensity(1.8);
    sky().zenith("#3020a0").horizon("#ff5c8a");
    ground().color("#241058").roughness(0.15);
    place(voxel_text("ON AIR", #{ size: 40, depth: 10, font: "bold" })).tint("#ffd040").emission(0.25);
    let ball = generate("ball", 48);
    for (spot, i) in grid(5, 1, 66) { place(ball).position(spot + [0, 0, -70]).scale(1.5).offset(3 * i); }
    camera().position(keys([[0, [-70, 30, 170]], [8, [60, 36, 170]]])).look_at([0, 30, 0]).fov(40);
    caption("crt.glsl", "#f4efe4");
});

shot("Streaks", beats(12), || {
    transition("dissolve", 1);
    effect("shaders/streaks.fs").set("strength", |t| 1 + 0.5 * pulse(t));
    night();
    place(vase).rotation(|t| [0, 14 * t, 0]);
    let spark = generate("cube", 8);
    for i in 0..7 {
        let path = orbit([0, 14 + 13 * i, 0], 62 + 4 * (i % 3), 9, 137.5 * i);
        place(spark).fit(2.6).position(path).emission(30);
        light().position(|t| path.at(t) * [0.92, 1, 0.92]).color("#ffd0a0").reach(22);
    }
    camera().position(keys([[0, [20, 40, 215]], [8, [-20, 60, 190]]])).look_at([0, 48, 0]).fov(36);
    caption("streaks.fs", "#f4efe4");
});

shot("Scope", beats(16), || {
    transition("iris", 1);
    effect("shaders/scope.glsl").channel(1, "music").opacity(keys([[6, 1], [7.5, 0]]));
    night();
    ground().visible(false);
    sky().nadir("#1c0e14");
    light().position([-70, -90, 110]).color("#ff7a30").reach(190).radius(30);
    light().position([70, 150, 90]).color("#58b8ff").reach(170).radius(30);
    let spin = group().rotation(|t| [20 * t, 30 * t, 0]).scale(|t| 1 + 0.04 * pulse(t));
    place(clay).fit(100).position([0, -50, 0]).parent(spin);
    camera().position([0, 0, 330]).look_at([0, 0, 0]).fov(36);
    post().fade(keys([[6, 0], [8, 1]]));
    caption("scope.glsl", "#f4efe4");
});
