//! A window that is drawn from a thread of its own, so that it answers at once however slow a frame is.

use std::{
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use winit::{
    application::ApplicationHandler,
    event::{KeyEvent, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::{Key, NamedKey},
    raw_window_handle::HasDisplayHandle,
    window::{Window, WindowAttributes, WindowId},
};

use crate::{
    gpu::{self, Instance, Surface},
    interrupt::abandon,
    script::STACK_BYTES,
};

/// How long the drawing has to end by itself once the window is closed.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(20);

pub struct Screen {
    pub window: Arc<Window>,
    /// It is disconnected by Esc, or by closing the window.
    pub events: Receiver<WindowEvent>,
    pub instance: Arc<Instance>,
    pub surface: Surface,
}

/// Returns what `draw` does. If that is slow to end after the window is closed, the process ends instead,
/// with the status `when_closed`.
pub fn run<T: Send + 'static>(
    attributes: WindowAttributes,
    validate: bool,
    when_closed: i32,
    draw: impl FnOnce(Screen) -> Result<T> + Send + 'static,
) -> Result<T> {
    let events = EventLoop::new()
        .ok()
        .context("there is no display to open a window on; `voxreel render` needs none")?;
    let start = move |events: &ActiveEventLoop| {
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let instance = Instance::new(validate, Some(window.display_handle()?.as_raw()))?;
        let (sender, events) = mpsc::channel();
        let screen = Screen {
            surface: Surface::new(&instance, window.clone())?,
            window: window.clone(),
            events,
            instance,
        };
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || draw(screen))?;
        Ok(Drawing { window, thread, sender: Ok(sender) })
    };
    let mut host = Host { start: Some(Box::new(start)), drawing: None, when_closed };
    events.run_app(&mut host)?;
    let thread = host.drawing.context("the window never opened")??.thread;
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

struct Drawing<T> {
    window: Arc<Window>,
    thread: JoinHandle<Result<T>>,
    /// Or when the window was closed.
    sender: Result<Sender<WindowEvent>, Instant>,
}

type Start<T> = Box<dyn FnOnce(&ActiveEventLoop) -> Result<Drawing<T>>>;

struct Host<T> {
    start: Option<Start<T>>,
    drawing: Option<Result<Drawing<T>>>,
    when_closed: i32,
}

impl<T> ApplicationHandler for Host<T> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            self.drawing = Some(start(events));
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(Ok(drawing)) = &mut self.drawing else { return };
        let Ok(sender) = &drawing.sender else { return };
        match event {
            WindowEvent::Destroyed => abandon(self.when_closed),
            WindowEvent::CloseRequested
            | WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(NamedKey::Escape), .. },
                is_synthetic: false,
                ..
            } => {
                drawing.window.set_visible(false);
                drawing.sender = Err(Instant::now());
            }
            // It may have ended already.
            event => drop(sender.send(event)),
        }
    }

    /// The loop outlives the drawing, since the surface has to go before the connection to the display.
    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &self.drawing {
            Some(Err(_)) => events.exit(),
            Some(Ok(drawing)) if drawing.thread.is_finished() => events.exit(),
            Some(Ok(Drawing { sender: Err(closed), .. })) if closed.elapsed() > PATIENCE => {
                abandon(if gpu::validation_messages() > 0 { 1 } else { self.when_closed })
            }
            _ => events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + TICK)),
        }
    }
}
