// KILN: earth, fire, form and glaze. A bare `voxreel` plays it.
music("../media/kiln.ogg");
bpm(120);

let land = load("../media/terrain.reel");
let ember = load("../media/bulb.reel");
let rings = load("../media/rings.reel");
let clay = load("../media/gyroid.reel");
let knot = load("../media/knot.reel");
let vase = load("../media/vase.reel");
let bead = generate("ball", 24);

fn caption(words, ink, from, to) {
    text(words).size(0.036).spacing(0.55).align("left").position([0.055, 0.9]).color(ink)
        .opacity(keys([[from, 0], [from + 0.5, 1], [to - 0.5, 1], [to, 0]]));
}

fn title(from, to) {
    text("KILN").font("bold").size(0.2).spacing(0.5).position([0.5, 0.24]).color("#fff6ea")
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
    sky().zenith("#33508f").horizon("#e9a888").intensity(0.85);
}

fn night() {
    sun().direction([-0.5, 0.7, -0.4]).color("#7fa4ff").intensity(0.5);
    sky().zenith("#101a3c").horizon("#0a0d1c");
    ground().color("#2a2d3a").roughness(0.2);
    post().bloom(0.7).vignette(0.5);
}

fn cobalt() {
    sun().direction([-0.55, 0.6, 0.55]).color("#ffe6c8").intensity(1.9).size(6);
    sky().zenith("#7d96d0").horizon("#1b3274");
    ground().color("#14295e").roughness(0.12);
    post().vignette(0.45);
}

shot("Dawn", beats(16), || {
    dawn();
    place(land);
    fog().density(0.004).height(60);
    camera().position(keys([[0, [-330, 134, 235]], [8, [-190, 168, 170]]])).look_at([-20, 196, -200]).fov(40).roll(keys([[0, -3], [8, 2]]));
    post().fade(keys([[0, 1, "out"], [3, 0]]));
    title(2, 7.6);
});

shot("Earth", beats(16), || {
    sun().direction([-0.25, 0.55, 0.8]).color("#ffd9b0").intensity(1.7);
    sky().zenith("#6f8cc8").horizon("#e9b89a");
    ground().color("#d8a888");
    let corners = [[520, 120, 260], [360, 90, 170], [240, 70, 120], [120, 52, 80], [20, 36, 40], [-70, 22, 0], [-140, 14, -30]];
    place(land).cut_box(on_beats(corners, 0, 2), [600, 300, 300]);
    camera().position(keys([[0, [760, 560, 900], "out_sine"], [8, [400, 300, 560]]])).look_at([40, 70, 0]).fov(36);
    strike(0.35);
    caption("EARTH", "#2a1c28", 0.5, 5);
});

shot("Down to the fire", beats(16), || {
    night();
    sun().direction([-0.3, 0.6, 0.7]).color(keys([[0, "#ffb890"], [7, "#7fa4ff"]])).intensity(keys([[0, 1.5], [7, 0.45]]));
    let model = place(land);
    for (labels, i) in [[10, 14], [8, 8], [7, 7], [6, 6], [5, 5], [4, 4], [2, 3]] {
        model.layer(labels[0], labels[1]).visible(keys([[0, true, "step"], [beats(2 * i + 1), false]]));
    }
    model.layer(9).emission(|t| 1.2 + 0.4 * t * pulse(t));
    camera().position(keys([[0, [-520, 620, 700], "in_sine"], [8, [-90, 190, 300]]])).look_at([0, 40, 0]).fov(38);
});

shot("Fire", beats(16), || {
    night();
    // It unfolds, hesitates, runs backwards, and then races.
    place(ember).position([0, 108, 0]).playback("pingpong").rotation(|t| [0, 8 * t * t, 0]).scale(|t| 0.85 + 0.004 * t * pulse(t))
        .rate(keys([[0, 4], [2, 4, "smooth"], [3, -5], [4.5, -5, "in"], [8, 40]]));
    place(rings).scale(2).position([0, 0, 0]).rate(keys([[0, 6], [2, 6, "smooth"], [3, -12], [4.5, -12, "in"], [8, 70]]));
    for i in 0..3 {
        light().position(orbit([0, 60 + 110 * i, 0], 250, 4, 120 * i)).color("#ff7a2a").reach(170).radius(10).intensity(|t| 0.5 + 0.25 * t * pulse(t));
    }
    camera().position(keys([[0, [260, 70, 640], "in"], [8, [-60, 170, 330]]])).look_at([0, 185, 0]).fov(keys([[0, 40, "in"], [8, 62]]));
    post().flash(keys([[6.5, 0, "in_cubic"], [8, 0.9]])).flash_color("#ffd9b0");
    caption("FIRE", "#ffe2c0", 0.5, 4);
});

shot("Form", beats(16), || {
    cobalt();
    let share = keys([[1.5, 0, "smooth"], [7, 1]]);
    place(clay).morph(knot, share).metal(|t| smoothstep(0.3, 0.9, share.at(t))).roughness(0.22).inflate(|t| 1.2 * pulse(t)).rotation(|t| [0, 45 * t, 0]).position([0, 6, 0]);
    camera().position(keys([[0, [60, 130, 190], "out_cubic"], [8, [-30, 70, 350]]])).look_at([0, 74, 0]).fov(36);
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

// Four thousand beads on a sunflower's spiral, with waves that run out from a vase. Keys are far quicker than closures.
shot("Multitude", beats(32), || {
    cobalt();
    ground().roughness(1);
    place(vase).scale(2.4).rotation(|t| [0, 20 * t, 0]);
    let waves = [];
    for band in 0..64 {
        let hop = [];
        for n in -3..9 {
            hop.push([beats(4 * n) + 0.05 * band, [0, 0, 0], "out_quad"]);
            hop.push([beats(4 * n + 1) + 0.05 * band, [0, 70 - 0.6 * band, 0], "out_bounce"]);
        }
        waves.push(group().position(keys(hop)));
    }
    for i in 24..4200 {
        let radius = 15 * sqrt(i);
        place(bead).parent(waves[(radius / 15.5).to_int()]).position([radius * cos(2.39996 * i), 0, radius * sin(2.39996 * i)])
            .fit(20).frame(0).rotation([0, 360 * random(i), 0]);
    }
    camera().position(spline([[0, [520, 70, 420]], [7.999, [120, 110, 430]], [8, [-300, 420, 520]], [16, [-200, 1350, 700]]])).look_at([0, 100, 0]).fov(44);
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
    place(vase).position([-200, 116, 150]).scale(0.3);
    fog().density(0.004).height(60);
    camera().position(keys([[0, [-235, 132, 225], "out_sine"], [8, [-250, 140, 250]]])).look_at([-130, 160, -50]).fov(42);
    post().fade(keys([[5, 0, "smooth"], [7.6, 1]]));
    title(0.3, 7.8);
    text("ray-traced by voxreel").size(0.036).spacing(0.25).position([0.5, 0.39]).color("#fff6ea").opacity(keys([[2, 0], [3, 1], [7, 1], [7.8, 0]]));
});
