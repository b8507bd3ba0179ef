//! The running player: its state, and how it advances, draws and reloads. `main_loop.rs` drives these steps.

mod actions;
mod main_loop;
mod rocket;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use glam::{UVec2, Vec3};
use winit::window::Window;

use super::{
    controls::Controls,
    freecam::FreeCamera,
    hud::Hud,
    options::Options,
    presenter::Presenter,
    sound::Sound,
    transport::{PlayState, Transport},
};
use crate::{
    demo::Demo,
    render::HudItem,
    rocket::{Editor, Tracks},
    scene::Scene,
};

const NOTICE_TIME: Duration = Duration::from_millis(1500);
/// After a slow frame, the free camera moves by at most this many seconds' worth.
const MAX_CAMERA_STEP: f64 = 0.25;

/// Which parts of the HUD are shown.
#[derive(Default)]
struct Panels {
    bar: bool,
    help: bool,
    statistics: bool,
    notice: Option<(String, Instant)>,
    /// The error that kept the last saved version from being loaded.
    reload_error: Option<String>,
    /// The error from evaluating the timeline, which has frozen the scene.
    scene_error: Option<String>,
}

pub struct App {
    demo: Demo,
    /// The last scene that was evaluated without an error.
    scene: Scene,
    presenter: Presenter,
    window: Arc<Window>,
    transport: Transport,
    controls: Controls,
    panels: Panels,
    free_camera: Option<FreeCamera>,
    sound: Option<Sound>,
    /// Opening the audio device has failed, and the user has been told.
    has_no_audio_device: bool,
    editor: Option<(Editor, Tracks)>,
    /// Whether the picture in the window is out of date.
    needs_redraw: bool,
}

impl App {
    pub fn new(
        demo: Demo,
        presenter: Presenter,
        window: Arc<Window>,
        editor: Option<(Editor, Tracks)>,
        options: &Options,
    ) -> Self {
        // With a Rocket editor the demo loops, so that the player stays open past its end.
        let mut transport = Transport::new(options.from, options.looped || editor.is_some());
        transport.range = options.to.map(|to| options.from..to);
        let (scene, controls, panels) = Default::default();
        let mut app = Self {
            demo,
            scene,
            presenter,
            window,
            transport,
            controls,
            panels,
            free_camera: None,
            sound: None,
            has_no_audio_device: false,
            editor,
            needs_redraw: true,
        };
        app.sync_music();
        app
    }

    fn time(&self) -> f64 {
        self.transport.time(&self.demo)
    }

    /// Advances the time and the free camera by `seconds` of the wall clock. Returns whether either is
    /// moving.
    fn advance(&mut self, seconds: f64) -> bool {
        let is_playing = self.transport.state() == PlayState::Playing;
        let step = self
            .sound
            .as_ref()
            .filter(|_| is_playing)
            .map_or(seconds, |sound| sound.time_step(self.time(), seconds));
        self.transport.advance(step, &self.demo);
        let movement = self.controls.movement();
        if let Some(free) = &mut self.free_camera {
            free.fly(movement, seconds.min(MAX_CAMERA_STEP) as f32);
        }
        self.needs_redraw |= self.panels.notice.take_if(|(_, since)| since.elapsed() > NOTICE_TIME).is_some();
        is_playing || self.free_camera.is_some() && movement != Vec3::ZERO
    }

    fn draw(&mut self, size: UVec2, is_moving: bool) -> Result<()> {
        let time = self.time();
        match self.demo.timeline.scene_at(time) {
            Ok(scene) => self.scene = scene,
            Err(error) if self.panels.scene_error.is_none() => {
                self.panels.scene_error = Some(report_error(&error))
            }
            Err(_) => {}
        }
        self.scene.camera = self.free_camera.as_ref().map_or(self.scene.camera, |free| free.camera);
        // When the movement stops, the picture is drawn once more at full resolution.
        self.needs_redraw = is_moving || self.controls.is_scrubbing;
        self.presenter.look_ahead(&self.demo, self.transport.coming_times(&self.demo));
        self.presenter.show(&self.scene, time, self.hud_items(size), self.needs_redraw)
    }

    fn hud_items(&self, size: UVec2) -> Vec<HudItem> {
        let mut hud = Hud::new(size.as_vec2());
        let panels = &self.panels;
        let timeline = &self.demo.timeline;
        if panels.bar || self.controls.is_on_bar || self.controls.is_scrubbing {
            let time = self.time() % timeline.duration;
            let shot = timeline.shot_at(time).map_or(String::new(), |shot| {
                format!("     {}, {:.2} s", shot.name, time - shot.during.start)
            });
            hud.bar(
                timeline,
                time,
                self.transport.range.as_ref(),
                &format!("{time:.2} of {:.2} s{shot}", timeline.duration),
            );
        }
        if panels.statistics {
            let rows = self.presenter.statistics();
            hud.statistics(&rows.iter().map(|(label, value)| (*label, value.as_str())).collect::<Vec<_>>());
        }
        if panels.help {
            hud.help();
        }
        if let Some((notice, _)) = &panels.notice {
            hud.notice(notice);
        }
        if let Some(message) = panels.reload_error.as_ref().or(panels.scene_error.as_ref()) {
            hud.error(message);
        }
        hud.items
    }

    fn notify(&mut self, notice: impl Into<String>) {
        self.panels.notice = Some((notice.into(), Instant::now()));
    }

    fn notify_saved(&mut self, outcome: Result<String>) {
        let notice = outcome.map(|what| format!("Saved {what}")).inspect(|notice| eprintln!("{notice}"));
        self.notify(notice.unwrap_or_else(|error| report_error(&error)));
    }

    fn reload(&mut self, version: Result<Demo>) {
        match version.and_then(|demo| self.presenter.reload(&demo, self.transport.time(&demo)).map(|()| demo))
        {
            Ok(demo) => {
                eprintln!("Reloaded {}", demo.name);
                (self.demo, self.panels.reload_error, self.panels.scene_error) = (demo, None, None);
                // If the new version ends before the current time, pause rather than close the player on its
                // author.
                if self.time() + 1e-3 > self.demo.timeline.duration
                    && !self.demo.is_turntable
                    && !self.transport.looped
                {
                    self.transport.set_playing(false);
                }
                self.sync_music();
            }
            Err(error) => self.panels.reload_error = Some(report_error(&error)),
        }
        self.needs_redraw = true;
    }

    /// Opens or closes the audio device to match the demo's music, and moves the music to the current time.
    fn sync_music(&mut self) {
        self.sound
            .take_if(|sound| self.demo.music.as_ref().is_none_or(|music| !Arc::ptr_eq(music, &sound.music)));
        if let (None, false, Some(music)) = (&self.sound, self.has_no_audio_device, &self.demo.music) {
            self.sound = Sound::open(music.clone())
                .inspect_err(|_| eprintln!("note: there is no sound device, so the demo plays silently"))
                .ok();
            self.has_no_audio_device = self.sound.is_none();
        }
        if let Some(sound) = &self.sound {
            sound.seek(self.time(), self.transport.state() == PlayState::Playing);
        }
    }
}

/// Prints the error, and returns its text for the HUD.
fn report_error(error: &anyhow::Error) -> String {
    eprintln!("error: {error:#}");
    format!("{error:#}")
}
