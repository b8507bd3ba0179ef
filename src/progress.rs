//! Progress bars on stderr, which stay quiet when it is not a terminal.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};

static NEWEST: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

pub fn bar(label: impl Into<String>, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left")
        .expect("the template is valid")
        .progress_chars("=> ");
    let bar = ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(label.into())
        .with_finish(ProgressFinish::AndClear);
    *NEWEST.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
    bar
}

/// The label of the newest bar and how far it has come, for a window to show.
pub fn current() -> Option<(String, f32)> {
    let bar = NEWEST.lock().unwrap_or_else(PoisonError::into_inner).as_ref()?.upgrade()?;
    Some((bar.message(), bar.position() as f32 / bar.length()?.max(1) as f32))
}

/// For a job of unknown length. It turns until it is dropped.
pub fn spinner(label: &'static str) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(label).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(std::time::Duration::from_millis(120));
    spinner
}
