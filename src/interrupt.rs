//! Tidying up after Ctrl-C, or a request to terminate.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, Once, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};

type Undo = Box<dyn FnOnce() + Send>;

/// The newest last.
static CHORES: Mutex<BTreeMap<u64, Undo>> = Mutex::new(BTreeMap::new());

/// While it lives, an interrupt undoes something before the process ends.
pub struct CleanupGuard(u64);

/// `make` returns a thing and how to undo it. No interrupt can come between the two.
pub fn guard<T, U: FnOnce() + Send + 'static>(
    make: impl FnOnce() -> Result<(T, U)>,
) -> Result<(T, CleanupGuard)> {
    static LISTENING: Once = Once::new();
    LISTENING.call_once(listen);
    let mut chores = chores();
    let (thing, undo) = make()?;
    let number = chores.last_key_value().map_or(0, |(last, _)| last + 1);
    chores.insert(number, Box::new(undo));
    Ok((thing, CleanupGuard(number)))
}

impl Drop for CleanupGuard {
    fn drop(&mut self) {
        chores().remove(&self.0);
    }
}

/// Ends the process while another thread may be inside the GPU's driver. A plain exit would run the driver's
/// destructors under that thread, and crash.
pub fn abandon(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

fn chores() -> MutexGuard<'static, BTreeMap<u64, Undo>> {
    CHORES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A hang-up is left alone, so that `nohup` works.
fn listen() {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        // Without the handler, an interrupt still leaves every earlier file whole.
        signal_hook::flag::register_usize(signal, caught.clone(), signal as usize).ok();
    }
    thread::spawn(move || {
        while caught.load(Ordering::Relaxed) == 0 {
            thread::sleep(Duration::from_millis(20));
        }
        // The lock is kept, so that nothing new is begun.
        let mut chores = chores();
        std::mem::take(&mut *chores).into_values().rev().for_each(|undo| undo());
        abandon(128 + caught.load(Ordering::Relaxed) as i32)
    });
}
