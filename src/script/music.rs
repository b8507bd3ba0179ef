//! `music`, the tempo, and what can be heard at a time.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, NativeCallContext};

use super::{
    error::{self, Outcome},
    stage::{SharedStage, bind},
    value,
};
use crate::{music::Music, rocket::Tracks, timeline::MAX_DURATION};

/// What a demo keeps time to.
pub struct Score {
    pub music: Option<Arc<Music>>,
    pub bpm: Option<f64>,
    first_beat: f64,
    beats_per_bar: f64,
    pub rows_per_beat: Option<f64>,
    pub tracks: Tracks,
    pub follows_editor: bool,
}

impl Score {
    pub fn new(live_tracks: Option<Tracks>) -> Self {
        let follows_editor = live_tracks.is_some();
        let tracks = live_tracks.unwrap_or_default();
        Self {
            music: None,
            bpm: None,
            first_beat: 0.0,
            beats_per_bar: 4.0,
            rows_per_beat: None,
            tracks,
            follows_editor,
        }
    }

    pub fn rows_per_second(&self) -> Option<f64> {
        Some(self.bpm? / 60.0 * self.rows_per_beat.unwrap_or(8.0))
    }

    fn beat_seconds(&self) -> Outcome<f64> {
        Ok(60.0 / self.bpm.ok_or("there is no tempo yet; call bpm(n) first")?)
    }

    fn beat_at(&self, time: f64) -> Outcome<f64> {
        // Rounding must not leave a frame that falls on a beat just before it.
        Ok((time - self.first_beat) / self.beat_seconds()? + 1e-9)
    }

    fn music(&self) -> Outcome<&Music> {
        Ok(self.music.as_deref().ok_or("there is no music yet; call music(path) first")?)
    }
}

/// Takes a number, and the demo's time when the caller's own is 0.
type Reading = fn(&Score, f64, f64) -> Outcome<f64>;

const READINGS: [(&str, Reading); 6] = [
    ("beat", |score, beat, origin| Ok(score.first_beat + beat * score.beat_seconds()? - origin)),
    ("bar", |score, bar, origin| {
        Ok(score.first_beat + bar * score.beats_per_bar * score.beat_seconds()? - origin)
    }),
    ("beats", |score, count, _| Ok(count * score.beat_seconds()?)),
    ("beat_at", |score, time, origin| score.beat_at(origin + time)),
    ("pulse", |score, time, origin| {
        score.beat_at(origin + time).map(|beat| if beat < 0.0 { 0.0 } else { (1.0 - beat.fract()).powi(4) })
    }),
    ("loudness", |score, time, origin| Ok(score.music()?.loudness(origin + time).into())),
];

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "music", move |call: NativeCallContext, path: &str| -> Outcome<()> {
        let music =
            stage.edit(|stage| stage.workshop.music(&stage.file(&call, path)).map_err(error::from_anyhow))?;
        stage.edit_score()?.music = Some(music);
        Ok(())
    });
    bind!(engine, stage, "bpm", move |bpm: Dynamic| set_tempo(&stage, &bpm, &0.0.into()));
    bind!(engine, stage, "bpm", move |bpm: Dynamic, first_beat: Dynamic| set_tempo(
        &stage,
        &bpm,
        &first_beat
    ));
    bind!(engine, stage, "beats_per_bar", move |beats: Dynamic| -> Outcome<()> {
        stage.edit_score()?.beats_per_bar = value::within(&beats, "beats_per_bar", 1.0..=1000.0)?;
        Ok(())
    });
    for (name, read) in READINGS {
        bind!(engine, stage, name, move |call: NativeCallContext, number: Dynamic| {
            let origin = stage.origin(&call);
            read(&stage.score(), value::number(&number, name)?, origin)
        });
    }
    bind!(engine, stage, "band", move |call: NativeCallContext,
                                       time: Dynamic,
                                       low: Dynamic,
                                       high: Dynamic|
          -> Outcome<f64> {
        let (time, low) =
            (stage.origin(&call) + value::number(&time, "band")?, value::within(&low, "band", 0.0..=1e6)?);
        Ok(stage.score().music()?.band(time, low, value::within(&high, "band", low..=1e6)?).into())
    });
    bind!(engine, stage, "spectrum", move |call: NativeCallContext,
                                           time: Dynamic,
                                           count: Dynamic|
          -> Outcome<Array> {
        let (time, count) = (
            stage.origin(&call) + value::number(&time, "spectrum")?,
            value::within(&count, "spectrum", 1.0..=256.0)?.round(),
        );
        let (score, edge) = (stage.score(), |band: u32| 40.0 * 400f64.powf(f64::from(band) / count));
        (0..count as u32)
            .map(|band| Ok(f64::from(score.music()?.band(time, edge(band), edge(band + 1))).into()))
            .collect()
    });
}

fn set_tempo(stage: &SharedStage, bpm: &Dynamic, first_beat: &Dynamic) -> Outcome<()> {
    let mut score = stage.edit_score()?;
    score.bpm = Some(value::within(bpm, "bpm", 1.0..=10_000.0)?);
    score.first_beat = value::within(first_beat, "the first beat", -MAX_DURATION..=MAX_DURATION)?;
    Ok(())
}
