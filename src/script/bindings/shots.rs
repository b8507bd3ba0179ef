//! `duration`, `shot` and `pause_at`.

use rhai::{Dynamic, Engine, FnPtr, NativeCallContext};

use crate::{
    script::engine::{
        builder::{SharedBuilder, bind},
        error::RhaiResult,
        value,
    },
    timeline::{MAX_DURATION, Shot, TIME_EPSILON},
};

const MAX_SHOTS: usize = 10_000;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "duration", move |seconds: Dynamic| {
        let seconds = value::number(&seconds, "duration")?;
        if seconds <= 0.0 || seconds > MAX_DURATION {
            return Err(format!(
                "duration must be above 0 and at most {MAX_DURATION} seconds, not {seconds}"
            )
            .into());
        }
        builder.edit(|builder| Ok(std::mem::replace(&mut builder.demo.timeline.duration, seconds))).map(drop)
    });
    bind!(engine, builder, "pause_at", move |time: Dynamic| {
        let time = value::within(&time, "pause_at", 0.0..=MAX_DURATION)?;
        builder.edit(|builder| {
            // A stop at the end of a shot shows that shot, not the next.
            let last = builder.shot_time().map_or(f64::MAX, |shot| shot.end - TIME_EPSILON);
            let (time, stops) = (last.min(builder.origin() + time), &mut builder.demo.timeline.stops);
            stops.push(time);
            if stops.len() > MAX_SHOTS {
                Err(format!("a demo can have at most {MAX_SHOTS} stops").into())
            } else {
                Ok(())
            }
        })
    });
    bind!(engine, builder, "shot", move |call: NativeCallContext,
                                         name: &str,
                                         from: Dynamic,
                                         to: Dynamic,
                                         body: FnPtr| {
        shot(&builder, &call, Shot { name: name.into(), during: value::span(&from, &to, "shot")? }, &body)
    });
    bind!(engine, builder, "shot", move |call: NativeCallContext,
                                         name: &str,
                                         seconds: Dynamic,
                                         body: FnPtr| {
        let start = builder
            .edit(|builder| Ok(builder.demo.timeline.shots.last().map_or(0.0, |shot| shot.during.end)))?;
        let during = start..start + value::within(&seconds, "shot", 0.0..=MAX_DURATION)?;
        shot(&builder, &call, Shot { name: name.into(), during }, &body)
    });
}

/// Adds a shot, and runs its body. Setters that the body calls apply to that shot.
fn shot(builder: &SharedBuilder, call: &NativeCallContext, shot: Shot, body: &FnPtr) -> RhaiResult<()> {
    builder.edit(|builder| {
        let shots = &mut builder.demo.timeline.shots;
        match builder.shot {
            Some(_) => return Err("a shot cannot begin inside another".into()),
            None if shot.during.is_empty() || shot.during.end <= 0.0 || shot.during.end > MAX_DURATION => {
                return Err(format!(
                    "a shot must last a while, and end after 0 and by {MAX_DURATION} seconds"
                )
                .into());
            }
            None if shots.len() == MAX_SHOTS => {
                return Err(format!("a demo can have at most {MAX_SHOTS} shots").into());
            }
            None => builder.shot = Some(shots.len()),
        }
        shots.push(shot);
        Ok(())
    })?;
    let outcome = body.call_within_context::<Dynamic>(call, ());
    builder.edit(|builder| Ok(builder.shot.take()))?;
    outcome.map(drop)
}
