//! Loading the demo on a background thread, and reloading it whenever one of its files is saved.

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
    import::snapshot::FileSnapshot,
    render,
    script::{STACK_BYTES, ScriptContext},
};

const POLL: Duration = Duration::from_millis(60);
/// A reloaded demo is evaluated at this many evenly spaced times, to catch errors in its closures before it
/// replaces a version that works.
const TEST_EVALUATIONS: f64 = 48.0;

/// Starts the loading thread. The channel yields each version of the demo, or the error that it failed with.
pub fn watch(
    mut context: ScriptContext,
    input: Option<PathBuf>,
    layout: Layout,
) -> Result<Receiver<Result<Demo>>> {
    let (sender, versions) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for is_reload in std::iter::once(false).chain(std::iter::repeat(true)) {
            let version = context.open(input.as_deref()).and_then(|demo| {
                if is_reload {
                    demo.dry_run(demo.timeline.duration / TEST_EVALUATIONS).map(drop)?
                } else {
                    demo.timeline.scene_at(0.0).map(drop)?
                }
                // Assets cache their packed words, so packing them here keeps the render thread from waiting
                // for it.
                render::pack_ahead(&demo.content, layout)?;
                Ok(demo)
            });
            if sender.send(version).is_err() {
                return;
            }
            wait_for_save(&context.watched);
        }
    })?;
    Ok(versions)
}

fn wait_for_save(files: &[FileSnapshot]) {
    while files.iter().all(FileSnapshot::is_current) {
        thread::sleep(POLL);
    }
    // A program may save in several writes, so wait until the files have stopped changing.
    loop {
        let now: Vec<FileSnapshot> = files.iter().map(FileSnapshot::refreshed).collect();
        thread::sleep(POLL);
        if now.iter().all(FileSnapshot::is_current) {
            return;
        }
    }
}
