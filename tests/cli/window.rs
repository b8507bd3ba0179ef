//! Tests of the player's window, each on its own Xvfb server.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    process::{Command, Stdio},
    thread::sleep,
    time::Duration,
};

use x11rb::{
    protocol::xproto::{ConnectionExt, ImageFormat},
    rust_connection::RustConnection,
};

use crate::{
    effects::shadertoy,
    support::{Process, TestDir, click_track, until},
};

const SPIN: &str = r#"place(generate("cube", 16)).rotation(|t| [0, 70 * t, 0]);"#;

/// A demo whose red level, from 0 to 255, is the time in whole seconds.
const CLOCK: &str = "duration(250); post().fade(1).fade_color(|t| [floor(t) / 255, 0.5, 0.5]);";
const SMALL: &str = "--size 160x120 --quality draft";

fn output_of(dir: &TestDir, stream: &str) -> String {
    String::from_utf8(dir.read(stream)).unwrap()
}

/// A running player, and the X server that shows its window.
struct PlayerWindow {
    player: Process,
    connection: RustConnection,
    display: String,
    _server: Process,
}

impl PlayerWindow {
    fn play(dir: &TestDir, line: &str) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-screen", "0", "640x480x24"]).stdout(Stdio::piped());
        let mut server = Process(server.spawn().expect("Xvfb is installed"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let [out, errors] = ["stdout", "stderr"].map(|name| File::create(dir.path(name)).unwrap());
        // An empty ALSA configuration keeps the test from playing sound.
        let mut player = dir.command(line);
        player
            .arg("--validate")
            .env("DISPLAY", &display)
            .env("ALSA_CONFIG_PATH", "/dev/null")
            .stdout(out)
            .stderr(errors);
        let player = Process(player.spawn().unwrap());
        Self { player, connection: x11rb::connect(Some(&display)).unwrap().0, display, _server: server }
    }

    fn window_id(&self) -> u32 {
        until("the window opens", || self.xdotool("search --onlyvisible --name voxreel").trim().parse().ok())
    }

    fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap()
    }

    fn press(&self, key: &str) {
        self.xdotool(&format!("windowfocus --sync {} key {key}", self.window_id()));
    }

    /// The window's RGB pixels. It waits until the window has this size and its last pixel has been drawn.
    fn picture(&self, width: u16, height: u16) -> Vec<[u8; 3]> {
        let window_id = self.window_id();
        until("the window is drawn", || {
            let image = self
                .connection
                .get_image(ImageFormat::Z_PIXMAP, window_id, 0, 0, width, height, !0)
                .ok()?
                .reply()
                .ok()?;
            let pixels: Vec<_> = image.data.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b]).collect();
            (pixels.last() != Some(&[0; 3])).then_some(pixels)
        })
    }

    /// The red level of the centre pixel. For `CLOCK`, this is the time in seconds.
    fn centre_red(&self) -> u8 {
        self.picture(160, 120)[60 * 160 + 80][0]
    }

    fn wait_for_red(&self, level: u8) {
        until(&format!("the level is {level}"), || (self.centre_red() == level).then_some(()));
    }

    fn exit_code(&mut self) -> Option<i32> {
        until("the player exits", || self.player.0.try_wait().unwrap()).code()
    }
}

#[test]
fn the_window_moves_resizes_pauses_and_closes_on_escape() {
    let dir = TestDir::new();
    let mut window =
        PlayerWindow::play(dir.write("spin.rhai", SPIN), "spin.rhai --loop --size 160x120 --quality draft");
    let first = window.picture(160, 120);
    until("the picture moves", || (window.picture(160, 120) != first).then_some(()));

    window.xdotool(&format!(
        "windowunmap --sync {0} windowsize {0} 301 203 windowmap --sync {0}",
        window.window_id()
    ));
    let resized = window.picture(301, 203);
    until("the picture moves again", || (window.picture(301, 203) != resized).then_some(()));

    window.press("space");
    let paused = until("the picture holds", || {
        let before = window.picture(301, 203);
        sleep(Duration::from_secs(1));
        (window.picture(301, 203) == before).then_some(before)
    });
    window.press("space");
    until("it plays on", || (window.picture(301, 203) != paused).then_some(()));

    window.press("F11");
    window.press("Escape");
    assert_eq!(window.exit_code(), Some(0));
}

#[test]
fn the_window_shows_the_pixels_that_render_writes() {
    let dir = TestDir::new();
    dir.write("still.rhai", r#"place(generate("orbs", 16)).frame(0);"#);
    let rendered = dir.run("render still.rhai --size 96x64 --at 0 -o -");
    let rendered: Vec<_> = rendered.as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    let window = PlayerWindow::play(&dir, "play still.rhai --loop --size 96x64");
    until("the pictures agree", || (window.picture(96, 64) == rendered).then_some(()));
}

#[test]
fn a_script_exits_at_its_end() {
    let dir = TestDir::new();
    dir.write("short.wav", click_track(8000, 0.2, &[]))
        .write("short.rhai", format!("duration(0.3); music(\"short.wav\"); {SPIN}"));
    assert_eq!(PlayerWindow::play(&dir, "short.rhai --quality draft").exit_code(), Some(0));
    assert_eq!(output_of(&dir, "stderr").matches("no sound device").count(), 1);
}

#[test]
fn keys_and_the_mouse_move_between_stops_and_seek() {
    let dir = TestDir::new();
    dir.write("talk.rhai", format!("{CLOCK} for t in [19.9, 20, 21, 200] {{ pause_at(t); }}"));
    let window = PlayerWindow::play(&dir, &format!("talk.rhai --from 19.8 {SMALL}"));
    window.wait_for_red(19);
    sleep(Duration::from_millis(1300));
    assert_eq!(window.centre_red(), 19);
    window.press("space");
    window.wait_for_red(20);
    window.xdotool(&format!("mousemove --window {} 80 30 click 1", window.window_id()));
    window.wait_for_red(21);
    for (keys, level) in [
        ("Next Next", 200),
        ("Prior", 21),
        ("Right Right", 23),
        ("shift+Left", 13),
        ("Down", 12),
        ("Home", 0),
    ] {
        window.press(keys);
        window.wait_for_red(level);
    }
    window.xdotool(&format!(
        "mousemove --window {0} 10 117 mousedown 1 mousemove --window {0} 80 117 mouseup 1",
        window.window_id()
    ));
    window.wait_for_red(125);
}

#[test]
fn a_saved_shader_reloads_and_a_broken_one_shows_its_line_over_the_last_picture() {
    let dir = TestDir::new();
    let save = |red: &str| {
        let shader = shadertoy("", &format!("color = vec4({red} / 255.0, 0.5, 0.5, 1);"));
        fs::rename(dir.write("new", shader).path("new"), dir.path("flat.glsl")).unwrap()
    };
    save("40.0");
    dir.write("sky.glsl", "vec3 sky(vec3 direction) { return abs(direction); }");
    let script = r#"sky().shader("sky.glsl"); effect("flat.glsl"); pause_at(1.5);
        shot("One", 1, || {}); shot("Two", 2, || { transition("fade", 1); });"#;
    let mut window =
        PlayerWindow::play(dir.write("demo.rhai", script), &format!("demo.rhai --from 1.5 {SMALL}"));
    window.wait_for_red(40);
    let corner = || window.picture(160, 120)[0];
    let clean = corner();
    save("oops");
    until("the error shows", || (corner() != clean).then_some(()));
    assert!(output_of(&dir, "stderr").contains("flat.glsl:4"), "{}", output_of(&dir, "stderr"));
    assert_eq!(window.picture(160, 120)[160 * 120 - 1][0], 40);
    save("90.0");
    window.xdotool(&format!("windowsize --sync {} 200 150", window.window_id()));
    until("the new version shows", || {
        window.picture(200, 150).iter().all(|pixel| pixel[0] == 90).then_some(())
    });
    window.press("Escape");
    assert_eq!(window.exit_code(), Some(0));
}

#[test]
fn a_lower_render_scale_leaves_no_steps_in_the_depth_of_a_plane() {
    let dir = TestDir::new();
    // On the ground, the reciprocal of the depth changes evenly from row to row.
    let body = "color = vec4(abs(dFdy(1.0 / texture(iChannel1, uv).a)) * 500.0, 0.5, 0.5, 1);";
    let script = r#"ground(); camera().position([0, 10, 10]).look_at([0, 0, 0]); effect("a.glsl").channel(1, "depth");"#;
    dir.write("a.glsl", shadertoy("", body)).write("demo.rhai", script);
    let expected = dir.run("render demo.rhai --size 160x120 --at 0 -o -")[0];
    let window = PlayerWindow::play(&dir, "demo.rhai --loop --size 160x120 --scale 0.25");
    window.wait_for_red(expected);
    assert!(expected > 50 && window.picture(160, 120).iter().all(|pixel| pixel[0].abs_diff(expected) <= 1));
}

#[test]
fn a_good_save_reloads_in_place_and_a_broken_one_shows_its_error() {
    let dir = TestDir::new();
    let save =
        |script: &str| fs::rename(dir.write("new", script).path("new"), dir.path("live.rhai")).unwrap();
    save(&format!("{CLOCK} pause_at(30);"));
    let mut window = PlayerWindow::play(&dir, &format!("live.rhai --from 30 {SMALL}"));
    window.wait_for_red(30);
    save(&CLOCK.replace("floor(t)", "2 * floor(t)"));
    window.wait_for_red(60);

    let corner = || window.picture(160, 120)[0];
    let clean = corner();
    save("post().fade(|t| if t > 5 { oops(t) } else { 0 });");
    until("the error shows", || (corner() != clean).then_some(()));
    assert!(output_of(&dir, "stderr").contains("live.rhai:1:28"), "{}", output_of(&dir, "stderr"));
    window.press("Right");
    window.wait_for_red(62);
    save(CLOCK);
    until("the error goes", || (corner()[0] == 31).then_some(()));
    window.press("Escape");
    assert_eq!(window.exit_code(), Some(0));
}

#[test]
fn the_panels_the_free_camera_and_the_screenshot_work() {
    let dir = TestDir::new();
    dir.write("pose.rhai", format!("{SPIN} pause_at(0); camera().position([0, 8, 50]).look_at([0, 8, 0]);"));
    let rendered = dir.run(&format!("render pose.rhai {SMALL} --at 0 -o -"));
    let window = PlayerWindow::play(&dir, &format!("pose.rhai {SMALL}"));
    until("it has loaded", || (window.picture(160, 120)[0] == rendered[..3]).then_some(()));
    for key in ["F1", "F3", "Tab"] {
        let before = window.picture(160, 120);
        window.press(key);
        until(key, || (window.picture(160, 120) != before).then_some(()));
    }
    window.press("F12");
    until("the screenshot is there", || dir.path("voxreel-001.png").exists().then_some(()));
    assert!(dir.png("voxreel-001.png") == rendered);

    window.press("c keydown s sleep 0.5 keyup s key p");
    let line =
        until("the pose is printed", || Some(output_of(&dir, "stdout")).filter(|line| line.ends_with(";\n")));
    assert!(line.starts_with("camera().position([0.00, 8.00, ") && !line.contains("50.00"), "{line}");
    dir.write("line.rhai", line).run("check line.rhai");
}

#[test]
fn escape_closes_the_player_while_it_loads() {
    let dir = TestDir::new();
    dir.tool("mkfifo never.vox");
    let mut window =
        PlayerWindow::play(dir.write("slow.rhai", r#"load("never.vox");"#), &format!("slow.rhai {SMALL}"));
    until("the progress bar is drawn", || {
        window.picture(160, 120).iter().any(|pixel| pixel[0] > 50).then_some(())
    });
    window.press("Escape");
    assert_eq!(window.exit_code(), Some(0));
}

#[test]
fn a_rocket_editor_drives_the_window() {
    let dir = TestDir::new();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    dir.write("r.rhai", r#"duration(250); bpm(60); let k = track("k"); post().fade(1).fade_color(|t| [(t + k.at(t)) / 255, 0.5, 0.5]);"#);
    let window =
        PlayerWindow::play(&dir, &format!("r.rhai {SMALL} --rocket {}", listener.local_addr().unwrap()));
    let (mut editor, _) = listener.accept().unwrap();
    editor
        .read_exact(&mut [0; 19])
        .and_then(|()| editor.write_all(b"hello, demo!"))
        .and_then(|()| editor.read_exact(&mut [0; 6]))
        .unwrap();
    editor
        .write_all(
            &[&[4, 1, 3, 0, 0, 0, 80, 0, 0, 0, 0, 0, 0, 0, 0, 0][..], &100f32.to_be_bytes(), &[0, 5]]
                .concat(),
        )
        .unwrap();
    window.wait_for_red(110);
    until("the track is saved", || dir.path("sync_k.track").exists().then_some(()));
}

#[test]
fn the_benchmark_runs_in_a_window() {
    let dir = TestDir::new();
    let mut window = PlayerWindow::play(
        dir.write("spin.rhai", SPIN),
        &format!("bench spin.rhai {SMALL} --window --present-mode mailbox --frames 3 --repeats 2"),
    );
    assert_eq!(window.exit_code(), Some(0), "{}", output_of(&dir, "stderr"));
    assert!(output_of(&dir, "stdout").contains("in a window"));
}
