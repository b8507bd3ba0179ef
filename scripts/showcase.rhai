// KILN: earth, fire, form and glaze. A bare `voxreel` plays it.
music("../media/kiln.ogg");
bpm(120);

let land = load("../media/terrain.reel");
let ember = load("../media/bulb.reel");
let rings = load("../media/rings.reel");
let clay = load("../media/gyroid.reel");
let knot = load("../media/knot.reel");
let vase = load("../media/vase.reel");

fn caption(words, ink, from, to) {
    text(words).size(0.036).spacing(0.55).align("left").position([0.055, 0.9]).color(ink)
        .opacity(keys([[from, 0], [from + 0.5, 1], [to - 0.5, 1], [to, 0]]));
}

fn title(from, to) {
    text("KILN").font("bold").size(0.2).spacing(0.5).position([0.5, 0.2]).color("#fff6ea")
        .opacity(keys([[from, 0, "smooth"], [from + 1.5, 1], [to - 1, 1, "smooth"], [to, 0]]));
}

// Keys that leap on to the next value every `beats`, and settle.
fn on_beats(values, start, beats) {
    keys(values.map(|value, i| [start + i * beats(beats), value, "out_expo"]))
}

fn strike(strength) {
    post().flash(keys([[0, strength, "out_cubic"], [0.7, 0]])).flash_color("#ffd9b0");
}

fn dawn() {
    sun().direction([-0.8, 0.26, 0.3]).color("#ffb887").intensity(2.6).size(3);
    sky().zenith("#1c48a8").horizon("#e0a89c").intensity(0.8);
}

fn night() {
    sun().direction([-0.5, 0.7, -0.4]).color("#7fa4ff").intensity(0.5);
    sky().zenith("#101a3c").horizon("#0a0d1c");
    ground().color("#2a2d3a").roughness(0.2);
    post().bloom(0.7).vignette(0.5);
}

fn cobalt() {
    sun().direction([-0.55, 0.6, 0.55]).color("#ffe6c8").intensity(1.9).size(6);
    sky().zenith("#b4c2e4").horizon("#2a4698");
    ground().color("#14295e").roughness(0.12);
    post().vignette(0.45);
}

shot("Dawn", beats(16), || {
    dawn();
    place(land);
    fog().density(0.004).height(60);
    camera().position(keys([[0, [-520, 200, 330]], [8, [-330, 235, 290]]])).look_at([40, 175, -120]).fov(34).roll(keys([[0, -3], [8, 2]]));
    post().fade(keys([[0, 1, "out"], [3, 0]]));
    title(2, 7.6);
});

shot("Earth", beats(16), || {
    sun().direction([-0.25, 0.55, 0.8]).color("#ffd9b0").intensity(1.7);
    sky().zenith("#8aa2d8").horizon("#1f3880");
    ground().color("#1c3070");
    let corners = [[520, 120, 260], [360, 90, 170], [240, 70, 120], [120, 52, 80], [20, 36, 40], [-70, 22, 0], [-140, 14, -30]];
    place(land).cut_box(on_beats(corners, 0, 2), [600, 300, 300]);
    camera().position(keys([[0, [760, 560, 900], "out_sine"], [8, [400, 300, 560]]])).look_at([40, 70, 0]).fov(36);
    strike(0.35);
    caption("EARTH", "#f4efe4", 0.5, 5);
});

shot("Down to the fire", beats(16), || {
    night();
    sun().direction([-0.3, 0.6, 0.7]).color(keys([[0, "#ffd0a8"], [8, "#a8bcff"]])).intensity(keys([[0, 1.9], [8, 1.1]]));
    ground().roughness(0.7);
    light().position([0, 150, -60]).color("#ff8a30").reach(130).radius(20).intensity(keys([[5, 0], [7, 2]]));
    let model = place(land).cut_plane([0, 0, 30], [0, 0, 1]);
    for (labels, i) in [[10, 14], [8, 8], [7, 7], [6, 6], [5, 5], [4, 4], [2, 3]] {
        model.layer(labels[0], labels[1]).visible(keys([[0, true, "step"], [beats(2 * i + 1), false]]));
    }
    model.layer(1).color("#6a6880");
    model.layer(9).emission(|t| 0.5 + 0.15 * t * pulse(t));
    camera().position(keys([[0, [-480, 330, 620], "in_sine"], [8, [-110, 130, 330]]])).look_at(keys([[0, [-40, 90, 0]], [8, [0, 36, 0]]])).fov(38);
});

shot("Fire", beats(16), || {
    night();
    // It unfolds, hesitates, runs backwards, and then races.
    place(ember).playback("pingpong").rotation(|t| [0, 5 * t * t, 0]).position([0, 4, 0]).emission(|t| 0.1 + 0.12 * t * pulse(t))
        .rate(keys([[0, 4], [2, 4, "smooth"], [3, -5], [4.5, -5, "in"], [8, 40]]));
    for i in 0..7 {
        place(rings).position([190 * (i - 3), 0, 22 * (i - 3) * (i - 3) - 400]).scale(0.95).rotation([0, 75 - 25 * i, 0]).offset(i).rate(keys([[0, 8], [2, 8, "smooth"], [3, -12], [4.5, -12, "in"], [8, 60]]));
    }
    sun().direction([-0.5, 0.6, 0.5]).color("#c8d6ff").intensity(1.1);
    light().position([-70, 24, 120]).color("#ff7a2a").reach(90).radius(10).intensity(|t| 1 + 0.4 * t * pulse(t));
    camera().position(keys([[0, [120, 130, 430], "in"], [8, [-40, 120, 210]]])).look_at([0, 92, 0]).fov(keys([[0, 30, "in"], [8, 58]]));
    post().flash(keys([[6.5, 0, "in_cubic"], [8, 0.9]])).flash_color("#ffd9b0");
    caption("FIRE", "#ffe2c0", 0.5, 4);
});

shot("Form", beats(16), || {
    cobalt();
    let share = keys([[1.5, 0, "smooth"], [7, 1]]);
    place(clay).morph(knot, share).metal(|t| smoothstep(0.3, 0.9, share.at(t))).roughness(0.22)
        // Halfway, the two have little in common, so it swells as if it were molten.
        .inflate(|t| 4.5 * sin(PI() * share.at(t) ** 0.8) + 1.2 * pulse(t)).rotation(keys([[0, [0, -260, 0], "out_quad"], [8, [0, 0, 0]]])).position([0, 6, 0]);
    camera().position(keys([[0, [60, 130, 190], "out_cubic"], [8, [-30, 70, 300]]])).look_at([0, 80, 0]).fov(36);
    strike(0.9);
    caption("FORM", "#f4efe4", 1, 5);
});

shot("Forms", beats(16), || {
    cobalt();
    for i in 0..14 {
        let turn = on_beats([0, 1, 2, 3, 4, 5, 6, 7, 8].map(|n| [0, 90 * n + 20 * i, 0]), 0.04 * i, 2);
        place(if (i + i / 2) % 2 == 0 { knot } else { clay }).position([260 * (i % 2) - 130, 4, -190 * (i / 2)]).rotation(turn);
    }
    place(vase).position([0, 0, -1330]).scale(2);
    camera().position(keys([[0, [0, 60, 330]], [8, [0, 85, -620]]])).look_at([0, 85, -1400]).fov(46).roll(keys([[0, 6], [8, -6]]));
    strike(0.3);
});

// Four thousand vases on a sunflower's spiral, with waves that run out from its heart. Keys are far quicker than closures.
shot("Multitude", beats(32), || {
    sun().direction([-0.75, 0.42, 0.4]).color("#ffe0b8").intensity(2.1).size(3);
    sky().zenith("#6f8cd0").horizon("#f0c4a0");
    ground().color("#c4643a");
    place(vase).scale(2.6).rotation(|t| [0, 20 * t, 0]);
    let waves = [];
    for band in 0..64 {
        let hop = [];
        for n in -3..9 {
            hop.push([beats(4 * n) + 0.05 * band, [0, 0, 0], "out_quad"]);
            hop.push([beats(4 * n + 1) + 0.05 * band, [0, 60 - 0.4 * band, 0], "out_bounce"]);
        }
        waves.push(group().position(keys(hop)));
    }
    for i in 40..4200 {
        let radius = 15 * sqrt(i);
        place(vase).parent(waves[(radius / 15.5).to_int()]).position([radius * cos(2.39996 * i), 0, radius * sin(2.39996 * i)])
            .fit(random(i, 24, 33)).rotation([0, 47 * i, 0]).tint(if i % 21 % 4 == 0 { "#5a7cff" } else { "#ffffff" });
    }
    camera().position(keys([[0, [640, 130, 330]], [7.999, [260, 150, 470], "step"], [8, [-330, 380, 520], "smooth"], [16, [-200, 1350, 800]]])).look_at([0, 100, 0]).fov(44);
    strike(0.5);
});

shot("Glaze", beats(16), || {
    cobalt();
    place(vase).rotation(|t| [0, 14 * t, 0]);
    camera().position(keys([[0, [20, 30, 78], "in_out_cubic"], [8, [-40, 70, 215]]])).look_at(keys([[0, [6, 38, 0], "smooth"], [8, [-22, 50, 0]]])).fov(32);
    strike(0.4);
    caption("GLAZE", "#f4efe4", 4, 7.8);
});

shot("Dusk", beats(16), || {
    dawn();
    place(land);
    place(vase).position([-400, 112, 200]).scale(0.42);
    fog().density(0.004).height(60);
    camera().position(keys([[0, [-478, 142, 268], "out_sine"], [8, [-506, 150, 284]]])).look_at([-250, 186, 20]).fov(42);
    post().fade(keys([[5, 0, "smooth"], [7.6, 1]]));
    title(0.3, 7.8);
    text("ray-traced by voxreel").size(0.036).spacing(0.25).position([0.5, 0.335]).color("#fff6ea").opacity(keys([[2, 0], [3, 1], [7, 1], [7.8, 0]]));
});
