// Each effect by itself, as docs/look.md shows it:  voxreel scripts/effects.rhai --set effect=lamps --loop
let effect = param("effect", "sun");
duration(4);

ground();
camera().position([34, 40, 104]).look_at([0, 15, 0]).fov(32);
let left = place(generate("orbs", 32)).position([-36, 0, 4]).frame(3);
let middle = place(generate("bulb", 40)).frame(4);
let right = place(generate("clock", 32)).position([36, 0, -2]).frame(2);

let night = || {
    sun().intensity(0.06).color("#9db8ff");
    sky().zenith("#10162a").horizon("#222a44");
};

switch effect {
    "sky" => {
        camera().position([20, 12, 120]).look_at([0, 26, 0]).fov(40);
        sun().direction([-0.62, 0.24, -0.8]).color("#ffb070").intensity(2.5).size(3);
        sky().zenith("#4a68b0").horizon("#f2c09a");
    }
    "lamps" => {
        night.call();
        light().position([-18, 14, 30]).color("#ff8a3c").reach(30);
        light().position([24, 34, 26]).color("#58b8ff").reach(30);
    }
    "materials" => {
        ground().color("#5c6068").roughness(0.1);
        left.glass(1);
        middle.metal(1).roughness(0.15);
    }
    "glow" => {
        night.call();
        middle.emission(4);
        post().bloom(0.8);
    }
    "fog" => {
        fog().density(0.012).height(14);
    }
    "shafts" => {
        camera().position([20, 18, 124]).look_at([0, 32, 0]).fov(40);
        sun().direction([-0.62, 0.6, -0.5]).color("#ffd9a8").intensity(7).size(0.5);
        sky().intensity(0.3);
        fog().density(0.005).shafts(0.96);
        // A wall with a row of windows.
        let block = generate("cube", 8);
        let wall = |position, scale| place(block).position(position).scale(scale).tint("#000000").roughness(1);
        for y in [-104, 84] { wall.call([0, y, -50], [120, 20, 0.25]); }
        for i in -8..4 { wall.call([42 * i, 56, -50], [3.6, 3.5, 0.25]); }
    }
    "focus" => {
        camera().position([96, 30, 62]).look_at([12, 15, 0]).aperture(4).focus(72);
        ground().color("#5c6068").roughness(0.25);
    }
    "film" => {
        camera().position([96, 30, 62]).look_at([12, 15, 0]).aperture(2.5).focus(86);
        sun().direction([0.1, 0.4, 0.7]).color("#ffcf9e").intensity(1.8).size(12);
        sky().intensity(0.5);
    }
    "shutter" => {
        middle.rotation(|t| [0, 900 * t, 0]);
        right.position(|t| [36, 0, 300 * (t - 0.5)]);
    }
    "grade" => {
        post().contrast(1.25).saturation(0.45).tint("#ffe2b8").lift("#10182a").vignette(0.8).grain(0.25);
    }
    "titles" => {
        middle.visible(false);
        place(voxel_text("3D", #{ size: 30, font: "bold" })).tint("#ff9a3c");
        text("Voilà · Привет · Γειά").position([0.5, 0.11]).size(0.12).color("#20242c");
    }
}
