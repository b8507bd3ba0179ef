//! Playing in a window.

mod controls;
mod freecam;
mod governor;
mod hud;
mod loader;
mod presenter;
mod show;
mod sound;
mod transport;

use std::{
    path::PathBuf,
    rc::Rc,
    sync::{
        Arc,
        mpsc::{Receiver, RecvTimeoutError},
    },
    time::Duration,
};

use anyhow::{Result, bail};
use glam::UVec2;
use winit::{
    dpi::PhysicalSize,
    event::WindowEvent,
    window::{Fullscreen, Window},
};

use self::{presenter::Presenter, show::Show};
use crate::{
    demo::Demo,
    gpu::{Device, Instance, PresentMode, Surface, Swapchain},
    render::Settings,
    rocket::{Editor, Tracks},
    script::Workshop,
    window::{self, Screen},
};

/// How long the player sleeps when it has nothing to draw.
const IDLE: Duration = Duration::from_millis(15);
/// A demo that opens this quickly is spared the loading screen, and a broken one its window.
const BRIEF_LOAD: Duration = Duration::from_millis(250);

pub struct Options {
    pub input: Option<PathBuf>,
    pub size: UVec2,
    pub settings: Settings,
    pub validate: bool,
    pub from: f64,
    /// Where a loop ends.
    pub to: Option<f64>,
    pub looped: bool,
    pub fullscreen: bool,
    /// With none, the resolution adapts.
    pub scale: Option<f32>,
    /// The address of a Rocket editor.
    pub rocket: Option<String>,
}

pub fn play(
    mut workshop: Workshop,
    options: Options,
    open_device: impl FnOnce(&Arc<Instance>, &Surface) -> Result<Rc<Device>> + Send + 'static,
) -> Result<()> {
    workshop.live_tracks = options.rocket.is_some().then(Tracks::default);
    let tracks = workshop.live_tracks.clone();
    let versions = loader::watch(workshop, options.input.clone(), options.settings.layout)?;
    let early = versions.recv_timeout(BRIEF_LOAD).ok().transpose()?;

    let name = options.input.as_ref().map_or("demo".into(), |path| path.to_string_lossy());
    let attributes = Window::default_attributes()
        .with_title(format!("voxreel: {name}"))
        .with_inner_size(PhysicalSize::new(options.size.x, options.size.y))
        .with_fullscreen(options.fullscreen.then_some(Fullscreen::Borderless(None)));
    window::run(attributes, options.validate, 0, move |Screen { window, events, instance, surface }| {
        let device = open_device(&instance, &surface)?;
        let mut presenter =
            Presenter::new(&device, Swapchain::new(&device, surface, PresentMode::Fifo)?, &window, &options);
        let first = early
            .map_or_else(|| wait_for_the_demo(&mut presenter, &versions, &events), |demo| Ok(Some(demo)))?;
        let Some(demo) = first else { return Ok(()) };
        presenter.load(&demo)?;
        let editor = options
            .rocket
            .clone()
            .zip(tracks)
            .map(|(address, tracks)| (Editor::follow(address, tracks.clone()), tracks));
        Show::new(demo, presenter, window, editor, &options).run(&events, &versions)
    })
}

/// There is none if the window is closed first.
fn wait_for_the_demo(
    presenter: &mut Presenter,
    versions: &Receiver<Result<Demo>>,
    events: &Receiver<WindowEvent>,
) -> Result<Option<Demo>> {
    while take_events(events, Duration::ZERO).is_some() {
        match versions.recv_timeout(4 * IDLE) {
            Ok(version) => return version.map(Some),
            Err(RecvTimeoutError::Timeout) => presenter.show_progress()?,
            Err(RecvTimeoutError::Disconnected) => bail!("loading has failed"),
        }
    }
    Ok(None)
}

/// Waits up to `patience` for the first. There are none once the window is closed.
fn take_events(events: &Receiver<WindowEvent>, patience: Duration) -> Option<Vec<WindowEvent>> {
    match events.recv_timeout(patience) {
        Ok(first) => Some(std::iter::once(first).chain(events.try_iter()).collect()),
        Err(RecvTimeoutError::Timeout) => Some(Vec::new()),
        Err(RecvTimeoutError::Disconnected) => None,
    }
}
