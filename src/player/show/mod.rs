//! The player's loop: it takes what has happened, moves the time on, and draws.

mod actions;
mod editing;

use std::{
    sync::{Arc, mpsc::Receiver},
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use glam::{UVec2, Vec3};
use winit::{event::WindowEvent, window::Window};

use super::{
    IDLE, Options,
    controls::Controls,
    freecam::FreeCamera,
    hud::Hud,
    presenter::Presenter,
    sound::Sound,
    take_events,
    transport::{Motion, Transport},
};
use crate::{
    demo::Demo,
    render::Mark,
    rocket::{Editor, Tracks},
    scene::Scene,
};

const NOTICE_TIME: Duration = Duration::from_millis(1500);

#[derive(Default)]
struct Panels {
    bar: bool,
    help: bool,
    statistics: bool,
    notice: Option<(String, Instant)>,
    /// Why the last save was not taken.
    refusal: Option<String>,
    /// Why the scene stands still.
    fault: Option<String>,
}

pub struct Show {
    demo: Demo,
    /// The last one that could be evaluated.
    scene: Scene,
    presenter: Presenter,
    window: Arc<Window>,
    transport: Transport,
    controls: Controls,
    panels: Panels,
    free_camera: Option<FreeCamera>,
    sound: Option<Sound>,
    /// There is no sound device, which has been said.
    is_mute: bool,
    editor: Option<(Editor, Tracks)>,
    is_stale: bool,
}

impl Show {
    pub fn new(
        demo: Demo,
        presenter: Presenter,
        window: Arc<Window>,
        editor: Option<(Editor, Tracks)>,
        options: &Options,
    ) -> Self {
        // An editor keeps the show open past its end.
        let mut transport = Transport::new(options.from, options.looped || editor.is_some());
        transport.range = options.to.map(|to| options.from..to);
        let (scene, controls, panels) = Default::default();
        let mut show = Self {
            demo,
            scene,
            presenter,
            window,
            transport,
            controls,
            panels,
            free_camera: None,
            sound: None,
            is_mute: false,
            editor,
            is_stale: true,
        };
        show.follow_the_music();
        show
    }

    pub fn run(mut self, events: &Receiver<WindowEvent>, versions: &Receiver<Result<Demo>>) -> Result<()> {
        let (mut last, mut patience) = (Instant::now(), Duration::ZERO);
        while let Some(events) = take_events(events, patience) {
            if let Some(version) = versions.try_iter().last() {
                self.reload(version);
                last = Instant::now();
            }
            let before = std::mem::replace(&mut last, Instant::now());
            let is_moving = self.advance((last - before).as_secs_f64());
            let size = self.presenter.size()?.filter(|_| self.window.is_minimized() != Some(true));
            for event in events {
                if let Some(action) = self.controls.interpret(event, size.unwrap_or(UVec2::ONE).as_vec2()) {
                    self.act(action);
                }
            }
            self.obey_the_editor();
            if let (true, Some(sound)) = (self.transport.take_jump(), &self.sound) {
                sound.cue(self.time(), self.transport.motion() == Motion::Playing);
            }
            if self.transport.motion() == Motion::Over {
                break;
            }
            let due = size.filter(|_| is_moving || self.is_stale);
            due.map_or(Ok(()), |size| self.draw(size, is_moving))?;
            patience = if due.is_some() { Duration::ZERO } else { IDLE };
        }
        self.panels.fault.map_or(Ok(()), |fault| Err(anyhow!(fault)))
    }

    fn time(&self) -> f64 {
        self.transport.time(&self.demo)
    }

    /// Returns whether anything moves.
    fn advance(&mut self, seconds: f64) -> bool {
        let is_playing = self.transport.motion() == Motion::Playing;
        let paced = self
            .sound
            .as_ref()
            .filter(|_| is_playing)
            .map_or(seconds, |sound| sound.pace(self.time(), seconds));
        self.transport.advance(paced, &self.demo);
        let flight = self.controls.flight();
        self.free_camera.iter_mut().for_each(|free| free.fly(flight, seconds.min(0.25) as f32));
        self.is_stale |= self.panels.notice.take_if(|(_, since)| since.elapsed() > NOTICE_TIME).is_some();
        is_playing || self.free_camera.is_some() && flight != Vec3::ZERO
    }

    fn draw(&mut self, size: UVec2, is_moving: bool) -> Result<()> {
        let time = self.time();
        match self.demo.timeline.scene_at(time) {
            Ok(scene) => self.scene = scene,
            Err(error) if self.panels.fault.is_none() => self.panels.fault = Some(complain(&error)),
            Err(_) => {}
        }
        self.scene.camera = self.free_camera.as_ref().map_or(self.scene.camera, |free| free.camera);
        // What moved is drawn once more when it stands still, at full resolution.
        self.is_stale = is_moving || self.controls.is_scrubbing;
        self.presenter.show(&self.scene, time, self.marks(size), self.is_stale)
    }

    fn marks(&self, size: UVec2) -> Vec<Mark> {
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
        panels.notice.iter().for_each(|(notice, _)| hud.notice(notice));
        panels.refusal.iter().chain(&panels.fault).take(1).for_each(|message| hud.error(message));
        hud.marks
    }

    fn tell(&mut self, notice: impl Into<String>) {
        self.panels.notice = Some((notice.into(), Instant::now()));
    }

    fn tell_of_saving(&mut self, outcome: Result<String>) {
        let notice = outcome.map(|what| format!("Saved {what}")).inspect(|notice| eprintln!("{notice}"));
        self.tell(notice.unwrap_or_else(|error| complain(&error)));
    }

    fn reload(&mut self, version: Result<Demo>) {
        match version.and_then(|demo| self.presenter.reload(&demo, self.transport.time(&demo)).map(|()| demo))
        {
            Ok(demo) => {
                eprintln!("Reloaded {}", demo.name);
                (self.demo, self.panels.refusal, self.panels.fault) = (demo, None, None);
                // A shorter version must not end the show under its author.
                if self.time() + 1e-3 > self.demo.timeline.duration
                    && !self.demo.endless
                    && !self.transport.looped
                {
                    self.transport.set_playing(false);
                }
                self.follow_the_music();
            }
            Err(error) => self.panels.refusal = Some(complain(&error)),
        }
        self.is_stale = true;
    }

    fn follow_the_music(&mut self) {
        self.sound
            .take_if(|sound| self.demo.music.as_ref().is_none_or(|music| !Arc::ptr_eq(music, &sound.music)));
        if let (None, false, Some(music)) = (&self.sound, self.is_mute, &self.demo.music) {
            self.sound = Sound::open(music.clone())
                .inspect_err(|_| eprintln!("note: there is no sound device, so the demo plays silently"))
                .ok();
            self.is_mute = self.sound.is_none();
        }
        self.sound
            .iter()
            .for_each(|sound| sound.cue(self.time(), self.transport.motion() == Motion::Playing));
    }
}

fn complain(error: &anyhow::Error) -> String {
    eprintln!("error: {error:#}");
    format!("{error:#}")
}
