//! `music`, `bpm`, and the functions that read the beat, the loudness and the spectrum at a time.

use rhai::{Array, Dynamic, Engine, NativeCallContext};

use crate::{
    script::engine::{
        builder::{SharedBuilder, bind},
        error::{self, RhaiResult},
        music_sync::MusicSync,
        value,
    },
    timeline::MAX_DURATION,
};

/// `spectrum` spaces its bands evenly in pitch, from this frequency to 400 times it, which is 16 kHz.
const LOWEST_HERTZ: f64 = 40.0;
const HIGHEST_TO_LOWEST: f64 = 400.0;

/// A function of one number. Its last parameter is the demo's time that the caller's times count from.
type Reading = fn(&MusicSync, f64, f64) -> RhaiResult<f64>;

const READINGS: [(&str, Reading); 6] = [
    ("beat", |sync, beat, origin| Ok(sync.first_beat + beat * sync.beat_seconds()? - origin)),
    ("bar", |sync, bar, origin| {
        Ok(sync.first_beat + bar * sync.beats_per_bar * sync.beat_seconds()? - origin)
    }),
    ("beats", |sync, count, _| Ok(count * sync.beat_seconds()?)),
    ("beat_at", |sync, time, origin| sync.beat_at(origin + time)),
    ("pulse", |sync, time, origin| {
        sync.beat_at(origin + time).map(|beat| if beat < 0.0 { 0.0 } else { (1.0 - beat.fract()).powi(4) })
    }),
    ("loudness", |sync, time, origin| Ok(sync.music()?.loudness(origin + time).into())),
];

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "music", move |call: NativeCallContext, path: &str| -> RhaiResult<()> {
        let music = builder
            .edit(|builder| builder.context.music(&builder.file(&call, path)).map_err(error::from_anyhow))?;
        builder.edit_sync()?.music = Some(music);
        Ok(())
    });
    bind!(engine, builder, "bpm", move |bpm: Dynamic| set_tempo(&builder, &bpm, &0.0.into()));
    bind!(engine, builder, "bpm", move |bpm: Dynamic, first_beat: Dynamic| set_tempo(
        &builder,
        &bpm,
        &first_beat
    ));
    bind!(engine, builder, "beats_per_bar", move |beats: Dynamic| -> RhaiResult<()> {
        builder.edit_sync()?.beats_per_bar = value::within(&beats, "beats_per_bar", 1.0..=1000.0)?;
        Ok(())
    });
    for (name, read) in READINGS {
        bind!(engine, builder, name, move |call: NativeCallContext, number: Dynamic| {
            let origin = builder.origin(&call);
            read(&builder.sync(), value::number(&number, name)?, origin)
        });
    }
    bind!(engine, builder, "band", move |call: NativeCallContext,
                                         time: Dynamic,
                                         low: Dynamic,
                                         high: Dynamic|
          -> RhaiResult<f64> {
        let (time, low) =
            (builder.origin(&call) + value::number(&time, "band")?, value::within(&low, "band", 0.0..=1e6)?);
        Ok(builder.sync().music()?.band(time, low, value::within(&high, "band", low..=1e6)?).into())
    });
    bind!(engine, builder, "spectrum", move |call: NativeCallContext,
                                             time: Dynamic,
                                             count: Dynamic|
          -> RhaiResult<Array> {
        let (time, count) = (
            builder.origin(&call) + value::number(&time, "spectrum")?,
            value::within(&count, "spectrum", 1.0..=256.0)?.round(),
        );
        let (sync, edge) =
            (builder.sync(), |band: u32| LOWEST_HERTZ * HIGHEST_TO_LOWEST.powf(f64::from(band) / count));
        (0..count as u32)
            .map(|band| Ok(f64::from(sync.music()?.band(time, edge(band), edge(band + 1))).into()))
            .collect()
    });
}

fn set_tempo(builder: &SharedBuilder, bpm: &Dynamic, first_beat: &Dynamic) -> RhaiResult<()> {
    let mut sync = builder.edit_sync()?;
    sync.bpm = Some(value::within(bpm, "bpm", 1.0..=10_000.0)?);
    sync.first_beat = value::within(first_beat, "the first beat", -MAX_DURATION..=MAX_DURATION)?;
    Ok(())
}
