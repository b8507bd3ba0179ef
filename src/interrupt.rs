//! Cleaning up after Ctrl-C, or a request to terminate.
//!
//! Only the `voxreel` program calls [`handle_signals`]. A library must leave its caller's signals alone.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
};

use anyhow::Result;

type Cleanup = Box<dyn FnOnce() + Send>;

/// The clean-ups of all living guards, the newest last.
static CLEANUPS: Mutex<BTreeMap<u64, Cleanup>> = Mutex::new(BTreeMap::new());
/// Installs the signal handlers. It is called at the first guard, so a run with nothing to clean up has none.
static INSTALL_HANDLERS: OnceLock<fn()> = OnceLock::new();

/// Runs a clean-up if the process is interrupted before this guard is dropped.
pub struct CleanupGuard(u64);

/// `create` returns a resource and the clean-up that removes it. No interrupt can come between making the resource
/// and registering its clean-up.
pub fn guard<T, C: FnOnce() + Send + 'static>(
    create: impl FnOnce() -> Result<(T, C)>,
) -> Result<(T, CleanupGuard)> {
    if let Some(install) = INSTALL_HANDLERS.get() {
        install();
    }
    let mut cleanups = cleanups();
    let (resource, cleanup) = create()?;
    let key = cleanups.last_key_value().map_or(0, |(last, _)| last + 1);
    cleanups.insert(key, Box::new(cleanup));
    Ok((resource, CleanupGuard(key)))
}

impl Drop for CleanupGuard {
    fn drop(&mut self) {
        cleanups().remove(&self.0);
    }
}

fn cleanups() -> MutexGuard<'static, BTreeMap<u64, Cleanup>> {
    CLEANUPS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, SIGINT and SIGTERM run the guards' clean-ups before the process ends.
#[cfg(feature = "cli")]
pub fn handle_signals() {
    static INSTALLED: std::sync::Once = std::sync::Once::new();
    INSTALL_HANDLERS.get_or_init(|| || INSTALLED.call_once(install_handlers));
}

/// Ends the process while another thread may be inside the GPU's driver. A plain exit would run the driver's
/// destructors under that thread, and crash.
#[cfg(feature = "cli")]
pub fn abandon(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

/// SIGHUP is left alone, so that `nohup` works.
#[cfg(feature = "cli")]
fn install_handlers() {
    use std::{
        sync::{
            Arc,
            atomic::{AtomicUsize, Ordering},
        },
        thread,
        time::Duration,
    };

    use signal_hook::consts::{SIGINT, SIGTERM};

    const POLL_INTERVAL: Duration = Duration::from_millis(20);
    /// Shells report death by a signal as this plus the signal's number.
    const SIGNAL_STATUS: i32 = 128;

    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        // If this fails, an interrupt leaves a temporary folder behind, but still damages no file.
        signal_hook::flag::register_usize(signal, caught.clone(), signal as usize).ok();
    }
    thread::spawn(move || {
        while caught.load(Ordering::Relaxed) == 0 {
            thread::sleep(POLL_INTERVAL);
        }
        // The lock is held until the exit, so that no new resource is made.
        let mut cleanups = cleanups();
        for cleanup in std::mem::take(&mut *cleanups).into_values().rev() {
            cleanup();
        }
        abandon(SIGNAL_STATUS + caught.load(Ordering::Relaxed) as i32)
    });
}
