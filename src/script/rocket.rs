//! `rocket` and `track`.

use anyhow::Context;
use std::path::Path;

use rhai::{Dynamic, Engine, NativeCallContext};

use super::{
    Workshop,
    curves::Signal,
    error::{self, Outcome},
    stage::{SharedStage, bind},
    value,
};
use crate::{
    rocket::{self, Document},
    timeline::Track,
};

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "rocket", move |call: NativeCallContext, path: &str| -> Outcome<()> {
        let document = stage.edit(|stage| {
            stage.demo.rocket_path = stage.file(&call, path);
            document(&mut stage.workshop, &stage.demo.rocket_path).map_err(error::from_anyhow)
        })?;
        let mut score = stage.edit_score()?;
        (score.bpm, score.rows_per_beat) =
            (score.bpm.or(document.beats_per_minute), score.rows_per_beat.or(document.rows_per_beat));
        score.tracks.load(document);
        Ok(())
    });
    bind!(engine, stage, "rows_per_beat", move |rows: Dynamic| -> Outcome<()> {
        stage.edit_score()?.rows_per_beat = Some(value::within(&rows, "rows_per_beat", 0.01..=10_000.0)?);
        Ok(())
    });
    bind!(engine, stage, "track", move |call: NativeCallContext, name: &str| {
        let (stage, name, tracks) = (stage.clone(), name.to_owned(), stage.score().tracks.clone());
        if tracks.want(&name) && !tracks.names().contains(&name) && !stage.score().follows_editor {
            eprintln!(
                "warning: there is no Rocket track {name:?}, so it is 0{}",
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
            Ok(tracks.value(&name, time * stage.score().rows_per_second().with_context(no_tempo)?))
        }))
    });
}

fn document(workshop: &mut Workshop, path: &Path) -> anyhow::Result<Document> {
    if let Some(json) = workshop.shelf.take(path, "") {
        return Ok(serde_json::from_slice(json?)?);
    }
    let tracks = rocket::track_files(workshop.watch(path));
    tracks.iter().for_each(|(_, file)| _ = workshop.watch(file));
    // A demo that is new has no file until its editor saves one.
    let is_new = workshop.live_tracks.is_some() && !path.is_file() && tracks.is_empty();
    let document = if is_new { Document::default() } else { Document::read(path)? };
    workshop.shelf.keep(path, "", || Ok(serde_json::to_vec(&serde_json::to_value(&document)?)?))?;
    Ok(document)
}
