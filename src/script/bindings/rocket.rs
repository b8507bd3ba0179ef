//! `rocket`, `rows_per_beat` and `track`: values from the Rocket sync tracker.

use std::path::Path;

use anyhow::Context;
use rhai::{Dynamic, Engine, NativeCallContext};

use crate::{
    rocket::{self, Document},
    script::engine::{
        builder::{SharedBuilder, bind},
        context::ScriptContext,
        error::{self, RhaiResult},
        signal::Signal,
        value,
    },
    timeline::Track,
};

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "rocket", move |call: NativeCallContext, path: &str| -> RhaiResult<()> {
        let document = builder.edit(|builder| {
            builder.demo.rocket_path = builder.file(&call, path);
            document(&mut builder.context, &builder.demo.rocket_path).map_err(error::from_anyhow)
        })?;
        let mut sync = builder.edit_sync()?;
        (sync.bpm, sync.rows_per_beat) =
            (sync.bpm.or(document.beats_per_minute), sync.rows_per_beat.or(document.rows_per_beat));
        sync.tracks.load(document);
        Ok(())
    });
    bind!(engine, builder, "rows_per_beat", move |rows: Dynamic| -> RhaiResult<()> {
        builder.edit_sync()?.rows_per_beat = Some(value::within(&rows, "rows_per_beat", 0.01..=10_000.0)?);
        Ok(())
    });
    bind!(engine, builder, "track", move |call: NativeCallContext, name: &str| {
        let (builder, name, tracks) = (builder.clone(), name.to_owned(), builder.sync().tracks.clone());
        if tracks.request(&name) && !tracks.names().contains(&name) && !builder.sync().follows_editor {
            log::warn!(
                "there is no Rocket track {name:?}, so it is 0{}",
                error::suggestion(&name, tracks.names())
            );
        }
        let place = (call.call_source().map(String::from), call.call_position());
        Signal::Synced(Track::function(move |time| {
            let no_tempo = || {
                format!(
                    "{}:{}: a track needs a tempo; call bpm(n)",
                    place.0.as_deref().unwrap_or("script"),
                    place.1.line().unwrap_or(1)
                )
            };
            Ok(tracks.value(&name, time * builder.sync().rows_per_second().with_context(no_tempo)?))
        }))
    });
}

/// Reads Rocket's tracks. A bundle holds them as JSON, whichever format they were saved in.
fn document(context: &mut ScriptContext, path: &Path) -> anyhow::Result<Document> {
    if let Some(json) = context.files.bundled(path, "") {
        return Ok(serde_json::from_slice(json?)?);
    }
    let tracks = rocket::track_files(context.watch(path));
    for (_, file) in &tracks {
        context.watch(file);
    }
    // A demo that is new has no file until its editor saves one.
    let is_new = context.live_tracks.is_some() && !path.is_file() && tracks.is_empty();
    let document = if is_new { Document::default() } else { Document::read(path)? };
    context.files.record(path, "", || Ok(serde_json::to_vec(&serde_json::to_value(&document)?)?))?;
    Ok(document)
}
