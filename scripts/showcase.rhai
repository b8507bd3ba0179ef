// KILN: earth, fire, form and glaze. A bare `voxreel` plays it.
music("../media/kiln.ogg");
bpm(120);

let land = load("../media/terrain.reel");
let flame = load("../media/flame.reel");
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

// Keyframes that move to the next value every `beats` beats, fast at first and then settling.
fn on_beats(values, start, beats) {
    keys(values.map(|value, i| [start + i * beats(beats), value, "out_expo"]))
}

fn strike(strength) {
    post().flash(keys([[0, strength, "out_cubic"], [0.7, 0]])).flash_color("#ffd9b0");
}

fn dawn() {
    sun().direction([-0.8, 0.24, -0.12]).color("#ffb887").intensity(3.2).size(3);
    sky().zenith("#1c48a8").horizon("#f0b49c").intensity(0.8);
    fog().density(0.003).height(60).color("#c49ca4");
    post().contrast(1.1);
}

fn night() {
    sun().direction([-0.5, 0.7, -0.4]).color("#7fa4ff").intensity(0.5);
    sky().zenith("#101a3c").horizon("#0a0d1c");
    ground().color("#2a2d3a").roughness(0.2);
    // With little of the filmic tone curve, fire burns towards yellow rather than pink.
    post().bloom(0.7).vignette(0.5).filmic(0.2);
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
    camera().position(keys([[0, [-520, 200, 330]], [8, [-330, 235, 290]]])).look_at([40, 175, -120]).fov(34).roll(keys([[0, -3], [8, 2]]));
    post().fade(keys([[0, 1, "out"], [3, 0]]));
    title(2, 7.6);
});

shot("Earth", beats(16), || {
    sun().direction([-0.25, 0.55, 0.8]).color("#ffd9b0").intensity(1.7);
    sky().zenith("#8aa2d8").horizon("#1f3880");
    ground().color("#1c3070");
    let corners = [[520, 120, 260], [360, 90, 170], [240, 70, 120], [120, 62, 90], [20, 56, 60], [-70, 52, 30], [-150, 48, 0], [-220, 44, -30], [-240, 42, -40]];
    place(land).cut_box(on_beats(corners, 0, 2), [600, 300, 300]).layer(9).color("#ff7008").emission(0.5);
    post().filmic(0.4);
    camera().position(keys([[0, [760, 560, 900], "out_sine"], [8, [400, 300, 560]]])).look_at([40, 70, 0]).fov(36);
    strike(0.35);
    caption("EARTH", "#f4efe4", 0.5, 5);
});

shot("Down to the fire", beats(16), || {
    night();
    sun().direction([-0.5, 0.45, 0.6]).color(keys([[0, "#ffd9b0"], [6, "#7f9cff"]])).intensity(keys([[0, 2.2], [8, 0.9]]));
    ground().roughness(0.35);
    light().position([0, 150, -110]).color("#ff7420").reach(140).radius(20).intensity(keys([[4, 0], [7, 2]]));
    // Fire breaks out along the top of the magma.
    for i in 0..9 {
        let x = 24.0 * (i - 4);
        let wakes = beats(11) + 0.25 * abs(i - 4);
        place(flame).position([x + 8, 48 - x * x / 800, 14 * random(i) - 12]).rate(24).offset(11 * i).during(wakes, 8)
            .scale(keys([[wakes, 0.1, "out_back"], [wakes + 0.8, 0.5 - 0.06 * abs(i - 4)]]));
    }
    // One stratum disappears on every other beat.
    let model = place(land).cut_plane([0, 0, 20], [0, 0, 1]);
    for (labels, i) in [[10, 14], [8, 8], [7, 7], [6, 6], [5, 5], [4, 4], [2, 3]] {
        model.layer(labels[0], labels[1]).visible(keys([[0, true, "step"], [beats(2 * i + 2), false]]));
    }
    model.layer(1).color("#4a4658");
    model.layer(9).color("#ff6a08").emission(|t| 0.6 + 0.06 * t + 0.1 * t * pulse(t));
    camera().position(keys([[0, [-400, 230, 470], "in_sine"], [8, [-60, 125, 270]]])).look_at(keys([[0, [-50, 95, 0]], [8, [0, 66, 0]]])).fov(40);
});

shot("Fire", beats(16), || {
    night();
    ground().color("#4a3a36").roughness(1);
    // The flame burns, freezes, runs backwards, and then races.
    let draught = keys([[0, 24], [2, 24, "smooth"], [3, 0], [3.5, 0, "smooth"], [4, -30], [5, -30, "in"], [8, 110]]);
    place(flame).rate(draught).scale(keys([[0, 0.25, "out_expo"], [1.5, 0.9], [5, 0.9, "in"], [8, 1.2]])).emission(|t| 0.8 + 0.08 * t * pulse(t));
    for (spot, i) in ring(12, 128) {
        place(flame).position(spot).rate(draught).offset(7 * i).scale(keys([[beats(2 + i / 2), 0, "out_back"], [beats(3 + i / 2), 0.2]]));
    }
    for spot in [[-95, 70, -40], [95, 70, -40], [0, 60, 105]] {
        light().position(spot).color("#ffa050").reach(92).radius(12).intensity(|t| smoothstep(0, 1, t) * (0.8 + 0.1 * t * pulse(t)));
    }
    // The kiln builds itself, one row of bricks on each beat. A lower-case L in voxels serves as a plain block.
    let brick = voxel_text("l", #{ size: 32, depth: 4 });
    for course in 0..15 {
        let rise = 0.088 * course;
        let count = (30 * cos(rise)).to_int();
        for i in 0..count {
            let turn = 70 + 220 * (i + 0.25 + 0.5 * (course % 2)) / count;
            let way = [cos(rise) * sin(turn.to_radians()), 1.25 * sin(rise), cos(rise) * cos(turn.to_radians())];
            let lands = beats(course) + 0.4 * i / count;
            let seed = 100 * course + i;
            place(brick).during(lands - 0.7, 8).position(keys([[lands - 0.7, way * 420 + [0, 160, 0], "out_cubic"], [lands, way * 210]]))
                .rotation([-rise.to_degrees(), turn, 0]).scale([25, 20.5, 22] / brick.size).tint(mix("#6a4034", "#b89070", random(seed)));
        }
    }
    // The sparks freeze and run backwards with the flame, by following this clock.
    let clock = spline([[0, 0], [2, 2], [3, 2.5], [3.5, 2.5], [4, 2.2], [5, 0.95], [6.4, -0.2], [8, 3]]);
    for i in 0..120 {
        let age = |t| (9 + 0.4 * clock.at(t) + random(i)).fraction();
        place(brick).tint("#ffb040").emission(5).scale(|t| min(t, 1) * (1 - age.call(t)) * [1.6, 3, 1.6] / brick.size).position(|t| {
            let up = age.call(t);
            [(25 + 110 * up) * sin(i + 3 * up), 30 + 210 * up, (25 + 110 * up) * cos(i + 3 * up)]
        });
    }
    camera().position(keys([[0, [190, 170, 470], "in_sine"], [8, [-40, 60, 250]]])).look_at([0, 85, 0]).fov(keys([[0, 36, "in"], [8, 56]]));
    post().flash(keys([[0, 0.4, "out_cubic"], [0.7, 0], [6.8, 0, "in_cubic"], [8, 0.9]])).flash_color("#ffd9b0");
    caption("FIRE", "#ffe2c0", 0.5, 4);
});

shot("Form", beats(16), || {
    cobalt();
    let share = keys([[1.5, 0, "smooth"], [7, 1]]);
    place(clay).morph(knot, share).metal(|t| smoothstep(0.3, 0.9, share.at(t))).roughness(0.22)
        // The two shapes overlap little, so their blend is thin halfway. Inflating it there makes it look molten.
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

// Four thousand vases on a sunflower's spiral, with waves that run out from its centre.
// The waves use keyframes, which are far cheaper to evaluate than closures.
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
    // Gold shows only what it reflects, so the vase stands in a pool of warm light.
    ground().color("#8c8a98").roughness(0.2);
    sun().direction([-0.7, 0.22, 0.6]).intensity(1.3);
    sky().zenith("#5a6cb0").horizon("#1c3686").intensity(0.7);
    light().position([20, 135, 75]).color("#ffdcb0").reach(120).radius(14).intensity(1.5);
    place(vase).rotation(|t| [0, 14 * t, 0]);
    camera().position(keys([[0, [20, 30, 78], "in_out_cubic"], [8, [-40, 70, 215]]])).look_at(keys([[0, [6, 38, 0], "smooth"], [8, [-22, 50, 0]]])).fov(32);
    strike(0.4);
    caption("GLAZE", "#f4efe4", 4, 7.8);
});

shot("Dusk", beats(16), || {
    dawn();
    place(land);
    place(vase).position([-400, 112, 200]).scale(0.42);
    camera().position(keys([[0, [-478, 142, 268], "out_sine"], [8, [-506, 150, 284]]])).look_at([-250, 186, 20]).fov(42);
    post().fade(keys([[5, 0, "smooth"], [7.6, 1]]));
    title(0.3, 7.8);
    text("ray-traced by voxreel").size(0.036).spacing(0.25).position([0.5, 0.335]).color("#fff6ea").opacity(keys([[2, 0], [3, 1], [7, 1], [7.8, 0]]));
});
