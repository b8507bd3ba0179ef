//! Progress bars on stderr. They are only drawn by the `voxreel` program, and only on a terminal.

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicBool, Ordering},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle, WeakProgressBar};

static IS_SHOWN: AtomicBool = AtomicBool::new(false);
static NEWEST: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Draws the bars that are made from now on.
pub fn show() {
    IS_SHOWN.store(true, Ordering::Relaxed);
}

fn target() -> ProgressDrawTarget {
    if IS_SHOWN.load(Ordering::Relaxed) { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() }
}

/// A bar for a job of so many steps. It is cleared when it is dropped.
pub fn bar(label: impl Into<String>, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left")
        .expect("the template is valid")
        .progress_chars("=> ");
    let bar = ProgressBar::with_draw_target(Some(steps as u64), target())
        .with_style(style)
        .with_message(label.into())
        .with_finish(ProgressFinish::AndClear);
    *NEWEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
    bar
}

/// The label of the newest bar and the fraction that is done, for the player's window to show.
pub fn current() -> Option<(String, f32)> {
    let bar = NEWEST.lock().unwrap_or_else(PoisonError::into_inner).as_ref()?.upgrade()?;
    Some((bar.message(), bar.position() as f32 / bar.length()?.max(1) as f32))
}

/// For a job of unknown length. It turns until it is dropped.
pub fn spinner(label: &'static str) -> ProgressBar {
    let spinner = ProgressBar::with_draw_target(None, target())
        .with_style(ProgressStyle::default_spinner())
        .with_message(label)
        .with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(std::time::Duration::from_millis(120));
    }
    spinner
}
