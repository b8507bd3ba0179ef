//! Opening a window. Events are handled on the main thread and frames are rendered on another, so that the window
//! stays responsive however slow a frame is.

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

/// How long the render thread has to finish once the window is closed, before the process is ended without it.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(400);
/// How often the event loop checks whether the render thread has finished.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Everything that the render thread needs to draw in the window.
pub struct Screen {
    pub window: Arc<Window>,
    /// The channel disconnects when the user presses Esc or closes the window.
    pub events: Receiver<WindowEvent>,
    pub instance: Arc<Instance>,
    pub surface: Surface,
}

/// Opens a window, runs `draw` on the render thread and returns its result. If `draw` is slow to return after the
/// window is closed, the process exits instead, with the status `status_on_close`.
pub fn run<T: Send + 'static>(
    attributes: WindowAttributes,
    validate: bool,
    status_on_close: i32,
    draw: impl FnOnce(Screen) -> Result<T> + Send + 'static,
) -> Result<T> {
    let events = EventLoop::new()
        .ok()
        .context("there is no display to open a window on; `voxreel render` needs none")?;
    let start = move |events: &ActiveEventLoop| {
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let instance = Instance::for_display(validate, window.display_handle()?.as_raw())?;
        let (sender, events) = mpsc::channel();
        let screen = Screen {
            surface: Surface::new(&instance, window.clone())?,
            window: window.clone(),
            events,
            instance,
        };
        let handle = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || draw(screen))?;
        Ok(RenderThread { window, handle, sender: Ok(sender) })
    };
    let mut handler = EventHandler { start: Some(Box::new(start)), render_thread: None, status_on_close };
    events.run_app(&mut handler)?;
    let handle = handler.render_thread.context("the window never opened")??.handle;
    handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

struct RenderThread<T> {
    window: Arc<Window>,
    handle: JoinHandle<Result<T>>,
    /// The sender of events while the window is open, and afterwards the time at which it was closed.
    sender: Result<Sender<WindowEvent>, Instant>,
}

type Start<T> = Box<dyn FnOnce(&ActiveEventLoop) -> Result<RenderThread<T>>>;

struct EventHandler<T> {
    start: Option<Start<T>>,
    render_thread: Option<Result<RenderThread<T>>>,
    status_on_close: i32,
}

impl<T> ApplicationHandler for EventHandler<T> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            self.render_thread = Some(start(events));
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(Ok(render_thread)) = &mut self.render_thread else { return };
        let Ok(sender) = &render_thread.sender else { return };
        match event {
            WindowEvent::Destroyed => abandon(self.status_on_close),
            WindowEvent::CloseRequested
            | WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(NamedKey::Escape), .. },
                is_synthetic: false,
                ..
            } => {
                render_thread.window.set_visible(false);
                render_thread.sender = Err(Instant::now());
            }
            // The render thread may have finished already, so a failure to send is ignored.
            event => drop(sender.send(event)),
        }
    }

    /// The event loop outlives the render thread, since the surface must be destroyed before the connection to the
    /// display is closed.
    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match &self.render_thread {
            Some(Err(_)) => events.exit(),
            Some(Ok(render_thread)) if render_thread.handle.is_finished() => events.exit(),
            Some(Ok(RenderThread { sender: Err(closed), .. })) if closed.elapsed() > CLOSE_TIMEOUT => {
                abandon(if gpu::validation_messages() > 0 { 1 } else { self.status_on_close })
            }
            _ => events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + POLL_INTERVAL)),
        }
    }
}
