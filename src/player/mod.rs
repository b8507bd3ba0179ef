//! Playing in a window.

mod clock;

use std::{
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use glam::UVec2;
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::{KeyEvent, StartCause, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::{Key, NamedKey},
    window::{Fullscreen, Window, WindowId},
};

use self::clock::Clock;
use crate::{
    demo::Demo,
    gpu::{Device, Surface, Swapchain},
    render::{Fetch, Renderer, Settings},
};

/// How often a hidden window looks at the clock.
const HIDDEN_TICK: Duration = Duration::from_millis(100);

pub struct Options<'a> {
    pub size: UVec2,
    pub settings: Settings,
    pub looped: bool,
    pub open_device: &'a dyn Fn(Arc<Window>) -> Result<(Rc<Device>, Surface)>,
}

pub fn play(demo: &Demo, options: Options) -> Result<()> {
    let events = EventLoop::new()
        .ok()
        .context("there is no display to open a window on; `voxreel render` needs none")?;
    let mut player = Player { demo, options, clock: Clock::default(), screen: None, outcome: Ok(()) };
    events.run_app(&mut player)?;
    player.outcome
}

struct Screen {
    swapchain: Swapchain,
    renderer: Renderer,
    window: Arc<Window>,
}

struct Player<'a> {
    demo: &'a Demo,
    options: Options<'a>,
    clock: Clock,
    screen: Option<Screen>,
    outcome: Result<()>,
}

impl Player<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let size = self.options.size;
        let attributes = Window::default_attributes()
            .with_title(format!("voxreel: {}", self.demo.name))
            .with_inner_size(PhysicalSize::new(size.x, size.y));
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let (device, surface) = (self.options.open_device)(window.clone())?;
        let mut renderer = Renderer::new(&device, &self.demo.assets, self.options.settings, size)?;
        // The first frame compiles the shaders, which must not eat into the show.
        renderer.submit(&self.demo.timeline.scene_at(0.0)?, Fetch::Nothing)?;
        device.wait_idle()?;
        self.screen = Some(Screen { swapchain: Swapchain::new(&device, surface)?, renderer, window });
        self.clock.set_running(true);
        Ok(())
    }

    /// There is none once the demo is over.
    fn time(&self) -> Option<f64> {
        match (self.clock.time(), self.demo.timeline.duration) {
            (time, duration) if time < duration || self.demo.endless => Some(time),
            (time, duration) => self.options.looped.then_some(time % duration),
        }
    }

    fn draw(&mut self) -> Result<()> {
        let (Some(time), Some(screen)) = (self.time(), &mut self.screen) else { return Ok(()) };
        let Some(size) = screen.swapchain.refresh()? else { return Ok(()) };
        screen.renderer.resize(size)?;
        screen.renderer.submit(&self.demo.timeline.scene_at(time)?, Fetch::Nothing)?;
        screen.swapchain.present(screen.renderer.picture())?;
        if self.clock.is_running() && screen.window.is_minimized() != Some(true) {
            screen.window.request_redraw();
        }
        Ok(())
    }

    fn press(&mut self, events: &ActiveEventLoop, key: NamedKey) {
        let Some(Screen { window, .. }) = &self.screen else { return };
        match key {
            NamedKey::Escape => events.exit(),
            NamedKey::Space => self.clock.set_running(!self.clock.is_running()),
            NamedKey::F11 => {
                window.set_fullscreen(window.fullscreen().xor(Some(Fullscreen::Borderless(None))))
            }
            _ => {}
        }
        window.request_redraw();
    }

    fn attempt(&mut self, events: &ActiveEventLoop, action: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = action(self) {
            self.outcome = Err(error);
            events.exit();
        }
    }
}

impl ApplicationHandler for Player<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_none() {
            self.attempt(events, |player| player.open(events));
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, cause: StartCause) {
        if let (StartCause::ResumeTimeReached { .. }, Some(screen)) = (cause, &self.screen)
            && self.clock.is_running()
        {
            screen.window.request_redraw();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::RedrawRequested if !events.exiting() => self.attempt(events, Self::draw),
            WindowEvent::Resized(_) => self.screen.iter().for_each(|screen| screen.window.request_redraw()),
            WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(key), state, repeat: false, .. },
                is_synthetic: false,
                ..
            } if state.is_pressed() => self.press(events, key),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match self.time() {
            Some(_) => events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + HIDDEN_TICK)),
            None => events.exit(),
        }
    }

    /// The surface has to go before the connection to the display.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.screen = None;
    }
}
