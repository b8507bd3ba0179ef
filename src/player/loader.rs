//! Opening the demo in the background, and again whenever one of its files is saved.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use anyhow::Result;

use crate::{
    codec::Layout,
    demo::Demo,
    import::watched::Watched,
    script::{STACK_BYTES, Workshop},
};

const POLL: Duration = Duration::from_millis(60);
/// A new version's closures are tried at this many times before it replaces one that works.
const REHEARSALS: f64 = 48.0;

/// Each version, or what is wrong with it.
pub fn watch(
    mut workshop: Workshop,
    input: Option<PathBuf>,
    layout: Layout,
) -> Result<Receiver<Result<Demo>>> {
    let (sender, versions) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for is_reload in std::iter::once(false).chain(std::iter::repeat(true)) {
            let version = workshop.open(input.as_deref()).and_then(|demo| {
                if is_reload {
                    demo.rehearse(demo.timeline.duration / REHEARSALS).map(drop)?
                } else {
                    demo.timeline.scene_at(0.0).map(drop)?
                }
                // Assets keep their words, so the picture need not wait for this.
                demo.content.packed(layout, u64::MAX)?;
                Ok(demo)
            });
            if sender.send(version).is_err() {
                return;
            }
            wait_for_a_save(&workshop.watched);
        }
    })?;
    Ok(versions)
}

fn wait_for_a_save(files: &[Watched]) {
    while files.iter().all(Watched::is_current) {
        thread::sleep(POLL);
    }
    // A program may take several writes, so the files have to be left alone for a moment.
    loop {
        let now: Vec<Watched> = files.iter().map(Watched::renewed).collect();
        thread::sleep(POLL);
        if now.iter().all(Watched::is_current) {
            return;
        }
    }
}
