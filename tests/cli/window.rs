//! The real window, on an X server of the test's own.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use x11rb::{
    protocol::xproto::{ConnectionExt, ImageFormat},
    rust_connection::RustConnection,
};

use crate::support::Desk;

const SPIN: &str = r#"place(generate("cube", 16)).rotation(|t| [0, 70 * t, 0]);"#;

/// Killed when a test fails, too.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

struct Screen {
    player: Process,
    connection: RustConnection,
    display: String,
    _server: Process,
}

impl Screen {
    fn play(desk: &Desk, line: &str) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-screen", "0", "640x480x24"]).stdout(Stdio::piped());
        let mut server = Process(server.spawn().expect("Xvfb is installed"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        let player = Process(desk.command(line).arg("--validate").env("DISPLAY", &display).spawn().unwrap());
        Self { player, connection: x11rb::connect(Some(&display)).unwrap().0, display, _server: server }
    }

    fn window(&self) -> u32 {
        until("the window opens", || self.xdotool("search --onlyvisible --name voxreel").trim().parse().ok())
    }

    fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap()
    }

    fn press(&self, key: &str) {
        self.xdotool(&format!("windowfocus --sync {} key {key}", self.window()));
    }

    /// RGB, once the window has that size and has been drawn to its last pixel.
    fn picture(&self, width: u16, height: u16) -> Vec<[u8; 3]> {
        let window = self.window();
        until("the window is drawn", || {
            let image = self
                .connection
                .get_image(ImageFormat::Z_PIXMAP, window, 0, 0, width, height, !0)
                .ok()?
                .reply()
                .ok()?;
            let pixels: Vec<_> = image.data.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b]).collect();
            (pixels.last() != Some(&[0; 3])).then_some(pixels)
        })
    }

    fn exit_code(&mut self) -> Option<i32> {
        until("the player exits", || self.player.0.try_wait().unwrap()).code()
    }
}

#[track_caller]
fn until<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(outcome) = attempt() {
            return outcome;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        sleep(Duration::from_millis(30));
    }
}

#[test]
fn the_window_moves_resizes_pauses_and_leaves_by_escape() {
    let desk = Desk::new();
    let mut screen = Screen::play(desk.write("spin.rhai", SPIN), "spin.rhai --loop --size 160x120");
    let first = screen.picture(160, 120);
    until("the picture moves", || (screen.picture(160, 120) != first).then_some(()));

    screen.xdotool(&format!(
        "windowunmap --sync {0} windowsize {0} 301 203 windowmap --sync {0}",
        screen.window()
    ));
    let resized = screen.picture(301, 203);
    until("the picture moves again", || (screen.picture(301, 203) != resized).then_some(()));

    screen.press("space");
    let paused = until("the picture holds", || {
        let before = screen.picture(301, 203);
        sleep(Duration::from_secs(1));
        (screen.picture(301, 203) == before).then_some(before)
    });
    screen.press("space");
    until("it plays on", || (screen.picture(301, 203) != paused).then_some(()));

    screen.press("F11");
    screen.press("Escape");
    assert_eq!(screen.exit_code(), Some(0));
}

#[test]
fn the_window_shows_the_pixels_that_render_writes() {
    let desk = Desk::new();
    desk.write("still.rhai", r#"place(generate("orbs", 16)).frame(0);"#);
    let rendered = desk.run("render still.rhai --size 96x64 --at 0 -o -");
    let rendered: Vec<_> = rendered.as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    assert!(Screen::play(&desk, "play still.rhai --loop --size 96x64").picture(96, 64) == rendered);
}

#[test]
fn a_script_exits_at_its_end() {
    let desk = Desk::new();
    desk.write("short.rhai", format!("duration(0.3); {SPIN}"));
    assert_eq!(Screen::play(&desk, "short.rhai --size 64x64").exit_code(), Some(0));
}
