//! The interactive player, which shows a demo in a window.

mod app;
mod controls;
mod dynamic_resolution;
mod events;
mod freecam;
mod hud;
mod loader;
mod options;
mod presenter;
mod sound;
mod transport;

use std::{
    rc::Rc,
    sync::{
        Arc,
        mpsc::{Receiver, RecvTimeoutError},
    },
    time::Duration,
};

use anyhow::{Result, bail};
use winit::{
    dpi::PhysicalSize,
    event::WindowEvent,
    window::{Fullscreen, Window},
};

pub use self::options::Options;
use self::{
    app::App,
    events::{IDLE, take_events},
    presenter::Presenter,
    transport::Transport,
};
use crate::{
    demo::Demo,
    gpu::{Device, Instance, PresentMode, Surface, Swapchain},
    rocket::{Editor, Tracks},
    script::ScriptContext,
    window::{self, Screen},
};

/// The player waits up to this long for the demo before it opens its window. A demo that loads within this
/// time needs no loading screen, and one that fails within it opens no window.
const WINDOW_DELAY: Duration = Duration::from_millis(250);

/// Opens a window and plays the demo, until it ends or the window is closed.
pub fn play(
    mut context: ScriptContext,
    options: Options,
    open_device: impl FnOnce(&Arc<Instance>, &Surface) -> Result<Rc<Device>> + Send + 'static,
) -> Result<()> {
    context.live_tracks = options.rocket.is_some().then(Tracks::default);
    let tracks = context.live_tracks.clone();
    let versions = loader::watch(context, options.input.clone(), options.settings.layout)?;
    let early = versions.recv_timeout(WINDOW_DELAY).ok().transpose()?;

    let name = options.input.as_ref().map_or("demo".into(), |path| path.to_string_lossy());
    let attributes = Window::default_attributes()
        .with_title(format!("voxreel: {name}"))
        .with_inner_size(PhysicalSize::new(options.size.x, options.size.y))
        .with_fullscreen(options.fullscreen.then_some(Fullscreen::Borderless(None)));
    window::run(attributes, options.validate, 0, move |Screen { window, events, instance, surface }| {
        let device = open_device(&instance, &surface)?;
        let mut presenter =
            Presenter::new(&device, Swapchain::new(&device, surface, PresentMode::Fifo)?, &window, &options);
        let first =
            early.map_or_else(|| wait_for_demo(&mut presenter, &versions, &events), |demo| Ok(Some(demo)))?;
        let Some(demo) = first else { return Ok(()) };
        presenter.load(&demo, Transport::new(options.from, false).time(&demo))?;
        let editor = options
            .rocket
            .clone()
            .zip(tracks)
            .map(|(address, tracks)| (Editor::follow(address, tracks.clone()), tracks));
        App::new(demo, presenter, window, editor, &options).run(&events, &versions)
    })
}

/// Shows the loading screen until the demo has loaded. Returns `None` if the window is closed first.
fn wait_for_demo(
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
