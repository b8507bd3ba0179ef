//! Effects, as they are drawn: their coordinates, their inputs and their order.

use std::{fs, process::Command};

use crate::{
    sky::png,
    support::{TestDir, click_track},
};

pub const MODEL: &str = r#"ground(); place(generate("cube", 12)).rotation(|t| [0, 40 * t, 0]);"#;
const SIDE: usize = 16;

/// A Shadertoy shader whose body sets `color`. `uv` runs from 0 to 1.
pub fn shadertoy(declarations: &str, body: &str) -> String {
    format!(
        "{declarations}\nvoid mainImage(out vec4 color, in vec2 point) {{\nvec2 uv = point / iResolution.xy;\n{body}\n}}"
    )
}

/// Renders a script in `draft` with validation, and returns its pixels.
pub fn render(dir: &TestDir, script: &str, flags: &str) -> Vec<[u8; 4]> {
    let line = format!("render demo.rhai --quality draft --validate {flags} -o -");
    dir.write("demo.rhai", script).run(&line).as_chunks().0.to_vec()
}

/// The picture of `SIDE` x `SIDE` pixels at 1.5 s.
fn square(dir: &TestDir, script: &str) -> Vec<[u8; 4]> {
    render(dir, script, &format!("--size {SIDE}x{SIDE} --at 1.5"))
}

#[track_caller]
pub fn assert_close(found: [u8; 4], expected: [u8; 4]) {
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{found:?} is not {expected:?}");
}

#[test]
fn a_pass_through_changes_no_pixel_in_any_convention() {
    let dir = TestDir::new();
    let isf = r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }*/
        void main() { gl_FragColor = IMG_THIS_PIXEL(inputImage); }"#;
    dir.write("same.glsl", shadertoy("", "color = texture(iChannel0, uv);")).write("same.fs", isf);
    // This one is not known to sample at its own pixel, so it is filtered.
    dir.write("filtered.glsl", shadertoy("uniform vec2 offset;", "color = texture(iChannel0, uv + offset);"));
    let plain = format!(r#"{MODEL} text("Title");"#);
    let with_effects = format!(r#"{plain} effect("same.glsl"); effect("same.fs"); effect("filtered.glsl");"#);
    // The tall picture is drawn in two bands.
    for flags in ["--size 97x53", "--size 97x53 --transparent --samples 2", "--size 301x3600"] {
        let flags = &format!("--at 1 {flags}");
        assert!(render(&dir, &plain, flags) == render(&dir, &with_effects, flags), "{flags}");
    }
}

#[test]
fn y_is_up_derivatives_work_and_a_discarded_pixel_keeps_the_picture() {
    let dir = TestDir::new();
    let body = "float slope = dFdy(uv.y) * iResolution.y + fwidth(gl_FragCoord.x) + dFdx(point.x);
        if (uv.x > 0.5) discard;
        color = vec4(floor(gl_FragCoord.xy), 10.0 * slope, 0) / 255.0;";
    let (plain, drawn) = (
        square(dir.write("a.glsl", shadertoy("", body)), MODEL),
        square(&dir, &format!(r#"{MODEL} effect("a.glsl");"#)),
    );
    for (index, (plain, drawn)) in plain.into_iter().zip(drawn).enumerate() {
        let (x, y) = (index % SIDE, SIDE - 1 - index / SIDE);
        assert_eq!(drawn, if x < SIDE / 2 { [x as u8, y as u8, 30, 255] } else { plain }, "at {x}, {y}");
    }
}

#[test]
fn effects_run_in_order_with_their_opacity_under_the_titles() {
    let dir = TestDir::new();
    let affine = shadertoy(
        "uniform float gain; // = 1\nuniform vec3 offset;",
        "color = texture(iChannel0, uv) * gain + vec4(offset, 0);",
    );
    let clock =
        shadertoy("", "color = texture(iChannel0, uv); color.b = (10.0 * iTime + float(iFrame)) / 255.0;");
    dir.write("affine.glsl", affine).write("clock.glsl", clock).write("white.png", png(1, &[255; 3]));
    let script = r#"
        effect("affine.glsl").set("gain", 0).set("offset", keys([[0, [0, 0, 0]], [3, [0.8, 0.4, 0]]]));
        effect("affine.glsl").set("gain", |t| t).set("offset", [0.2, 0, 0]);
        effect("affine.glsl").set("gain", 0).opacity(0.25);
        effect("affine.glsl").set("gain", 0).during(2, 3);
        shot("Later", 1, 3, || { effect("clock.glsl"); });
        image("white.png").size(0.5);"#;
    let picture = square(&dir, script);
    // Red is (0.4 * 1.5 + 0.2) * 0.75, and half a second of the shot is its frame 30.
    assert_close(picture[0], [153, 57, 35, 255]);
    assert_eq!(picture[SIDE * SIDE / 2 + SIDE / 2], [255; 4]);
}

#[test]
fn older_styles_get_their_time_and_size_and_may_write_gl_frag_color() {
    let dir = TestDir::new();
    let sandbox = "uniform float time; uniform vec2 u_resolution;
        void main() { gl_FragColor = vec4(10.0 * time, u_resolution, 0) / 255.0; }";
    dir.write("sandbox.glsl", sandbox)
        .write("old.glsl", shadertoy("", "gl_FragColor = texture2D(iChannel0, uv).gbra;"));
    assert_eq!(square(&dir, r#"effect("sandbox.glsl"); effect("old.glsl");"#)[0], [16, 16, 15, 255]);
    assert_eq!(square(&dir, r#"effect("sandbox.glsl").set("time", 7);"#)[0], [70, 16, 16, 255]);
}

#[test]
fn files_and_the_picture_are_upright_and_have_mip_levels() {
    let dir = TestDir::new();
    // Red at the top, over a fine grid of green.
    let texel =
        |index: usize| [if index < 2048 { 255 } else { 0 }, 255 * ((index + index / 64) % 2) as u8, 0];
    dir.write("grid.png", png(64, &Vec::from_iter((0..4096).flat_map(texel))));
    dir.write("file.glsl", shadertoy("", "color = texture(iChannel1, uv + vec2(3.01, 0));"));
    dir.write(
        "mean.glsl",
        shadertoy(
            "",
            "color = uv.x < 0.5 ? texelFetch(iChannel0, ivec2(point), 0) : textureLod(iChannel0, uv, 9.0);",
        ),
    );
    let picture = square(&dir, r#"effect("file.glsl").channel(1, "grid.png"); effect("mean.glsl");"#);
    assert_close(picture[SIDE], [255, 128, 0, 255]);
    assert_close(picture[SIDE * (SIDE - 2)], [0, 128, 0, 255]);
    assert_close(picture[SIDE - 1], [128, 128, 0, 255]);
}

#[test]
fn depth_and_normals_are_those_of_the_views_in_every_quality() {
    let dir = TestDir::new();
    let scene = r#"place(generate("cube", 12)); camera().position([14, 25, 30]).look_at([0, 12, 0]);"#;
    dir.write("show.glsl", shadertoy("", "color = texture(iChannel2, uv);"));
    for source in ["depth", "normal"] {
        let script = format!(r#"{scene} effect("show.glsl").channel(2, "{source}");"#);
        let run =
            |flags: &str| dir.run(&format!("render demo.rhai --size 40x24 --at 0 --validate {flags} -o -"));
        dir.write("demo.rhai", script);
        let view = run(&format!("--view {source}"));
        assert!(view.chunks(4).filter(|pixel| pixel[3] > 0).count() > 50);
        for quality in ["draft --samples 2", "live"] {
            let drawn = run(&format!("--quality {quality}"));
            let is_off = |(a, b): &(&[u8], &[u8])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 1);
            let differing = view.chunks(4).zip(drawn.chunks(4)).filter(is_off).count();
            assert!(differing <= 2, "{source} in {quality}: {differing} pixels differ");
        }
    }
}

#[test]
fn the_music_has_its_spectrum_below_its_wave() {
    let dir = TestDir::new();
    // The click is a tone of 1 kHz, which lies in column 46 at any sample rate.
    let body = "float swing = 0.0;
        for (int i = 0; i < 512; i++) swing = max(swing, abs(texelFetch(iChannel0, ivec2(i, 1), 0).r - 0.5));
        color = vec4(texture(iChannel0, vec2(46.5 / 512.0, 0.25)).r, texture(iChannel0, vec2(0.9, 0.25)).r, swing, 1);";
    let clicks = Vec::from_iter((0..20).map(|index| 1.4 + 0.01 * f64::from(index)));
    dir.write("bars.glsl", shadertoy("", body)).write("tone.wav", click_track(48_000, 2.0, &clicks));
    let [tone, treble, swing, _] =
        square(&dir, r#"effect("bars.glsl").channel(0, "music"); music("tone.wav");"#)[0];
    assert!(tone > 200 && treble < 100 && (100..120).contains(&swing), "{tone}, {treble}, {swing}");
}

#[test]
fn an_isf_file_has_passes_of_any_size_float_buffers_imports_and_a_vertex_shader() {
    let dir = TestDir::new();
    let fragment = r#"/*{
        "INPUTS": [{ "NAME": "width", "TYPE": "float" }],
        "IMPORTED": { "swatch": { "PATH": "swatch.png" } },
        "PASSES": [{ "TARGET": "first", "FLOAT": true, "WIDTH": "$width", "HEIGHT": "$HEIGHT / 4" }, {}]
    }*/
    varying float height;
    void main() {
        if (PASSINDEX == 0) gl_FragColor = vec4(RENDERSIZE, IMG_THIS_NORM_PIXEL(swatch).b * 255.0, 0);
        else gl_FragColor = vec4(IMG_THIS_NORM_PIXEL(first).rgb * vec3(1, height, 1) / 255.0, 1);
    }"#;
    let vertex =
        "varying float height; void main() { isf_vertShaderInit(); height = 16.0 * isf_FragNormCoord.y; }";
    dir.write("fx/two.fs", fragment).write("fx/two.vs", vertex).write("fx/swatch.png", png(1, &[0, 0, 77]));
    // So many sizes make the renderer drop its spare textures on the way.
    let script = r#"duration(1); effect("fx/two.fs").set("width", |t| 1.01 + 40 * t);"#;
    let frames = render(&dir, script, &format!("--size {SIDE}x{SIDE} --fps 40"));
    assert_eq!(frames.len(), 40 * SIDE * SIDE);
    for (width, frame) in (1..).zip(frames.chunks(SIDE * SIDE)) {
        assert_eq!([frame[0], frame[SIDE * SIDE - 1]], [[width, 62, 77, 255], [width, 2, 77, 255]]);
    }
}

#[test]
fn alpha_counts_only_in_a_transparent_picture_and_unlit_views_have_no_effects() {
    let dir = TestDir::new();
    dir.write("veil.glsl", shadertoy("", "color = vec4(1, 0, 1, 0.2);"));
    let corner = |flags| render(&dir, r#"effect("veil.glsl");"#, &format!("--size 2x2 --at 0 {flags}"))[0];
    assert_eq!(
        ["", "--transparent", "--view albedo"].map(corner),
        [[255, 0, 255, 255], [255, 0, 255, 51], [0; 4]]
    );
}

#[test]
fn check_finds_a_shaders_error_without_a_gpu() {
    let dir = TestDir::new();
    dir.write("demo.rhai", r#"effect("fx/a.glsl");"#).write("fx/a.glsl", shadertoy("", "color = missing;"));
    let output = dir.command("check demo.rhai").env("VK_ICD_FILENAMES", "/nonexistent").output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && stderr.contains("a.glsl:4") && stderr.contains("missing"),
        "{stderr}"
    );
}

#[test]
fn a_bundle_carries_shaders_with_all_that_they_read() {
    let dir = TestDir::new();
    let isf = r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }],
        "IMPORTED": { "swatch": { "PATH": "a.png" } } }*/
        void main() { gl_FragColor = IMG_THIS_PIXEL(inputImage) * IMG_THIS_NORM_PIXEL(swatch); }"#;
    dir.write("src/fx/tint.fs", isf).write("src/fx/a.png", png(1, &[250, 120, 200]));
    dir.write(
        "src/sky.glsl",
        "#include \"fx/hue.glsl\"\nvec3 sky(vec3 direction) { return hue(direction); }",
    );
    dir.write("src/fx/hue.glsl", "vec3 hue(vec3 v) { return abs(v); }");
    dir.write(
        "src/cut.glsl",
        "vec4 transition(vec2 uv) { return uv.x < progress ? getToColor(uv) : getFromColor(uv); }",
    );
    let script = r#"sky().shader("sky.glsl"); shot("A", 1, || {});
        shot("B", 1, || { transition("cut.glsl", 1); effect("fx/tint.fs"); });"#;
    let flags = "--size 16x9 --quality draft --at 1.5 -o -";
    let expected = dir.write("src/demo.rhai", script).run(&format!("render src/demo.rhai {flags}"));
    dir.run("bundle src/demo.rhai -o show");
    fs::remove_dir_all(dir.path("src")).unwrap();
    let mut bundle = Command::new(dir.path("show"));
    let output =
        bundle.arg("render").args(flags.split(' ')).env("VOXREEL_CACHE", dir.path("cache")).output().unwrap();
    assert!(output.stdout == expected, "{}", String::from_utf8_lossy(&output.stderr));
}
