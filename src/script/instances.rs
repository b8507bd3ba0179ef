//! `place` and the properties of an instance.

use rhai::{Dynamic, Engine};

use super::{
    assets::AssetHandle,
    error,
    property::{COLOR, FLAG, Handle, NUMBER, Properties, SCALE, VECTOR},
    stage::SharedStage,
    value,
};
use crate::timeline::{Actor, MAX_DURATION, Playback, Timeline};

const MAX_INSTANCES: usize = 1_000_000;

#[derive(Clone)]
struct InstanceHandle(usize);

impl Handle for InstanceHandle {
    type Target = Actor;

    fn target<'a>(&self, timeline: &'a mut Timeline) -> &'a mut Actor {
        &mut timeline.actors[self.0]
    }
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    Properties::<InstanceHandle>::of("Instance", engine, stage)
        .add("position", VECTOR, |actor, track| actor.position = track)
        .add("rotation", VECTOR, |actor, track| actor.rotation = track)
        .add("scale", SCALE, |actor, track| actor.scale = track)
        .add("tint", COLOR, |actor, track| actor.tint = track)
        .add("visible", FLAG, |actor, track| actor.visible = track)
        .add("rate", NUMBER, |actor, track| actor.playhead.rate = track)
        .add("offset", NUMBER, |actor, track| actor.playhead.offset = track)
        .add("frame", NUMBER, |actor, track| actor.playhead.frame = Some(track));

    let shared = stage.clone();
    engine.register_fn("place", move |AssetHandle(asset)| {
        shared.edit(|stage| {
            let actors = &mut stage.timeline.actors;
            if actors.len() == MAX_INSTANCES {
                return Err(format!("a demo can have at most {MAX_INSTANCES} instances").into());
            }
            actors.push(Actor::new(asset, &stage.assets[asset]));
            Ok(InstanceHandle(actors.len() - 1))
        })
    });

    let shared = stage.clone();
    engine.register_fn("playback", move |instance: InstanceHandle, name: &str| {
        let choices = [("loop", Playback::Loop), ("once", Playback::Once), ("pingpong", Playback::PingPong)];
        shared.edit(|stage| {
            instance.target(&mut stage.timeline).playhead.playback =
                error::choose("playback", name, choices)?;
            Ok(instance)
        })
    });

    let shared = stage.clone();
    engine.register_fn("during", move |instance: InstanceHandle, from: Dynamic, to: Dynamic| {
        let (from, to) = (value::number(&from, "during")?, value::number(&to, "during")?);
        if to < from || from < -MAX_DURATION {
            return Err(format!(
                "during takes a start, from -{MAX_DURATION} on, then an end, not {from} and {to}"
            )
            .into());
        }
        shared.edit(|stage| {
            instance.target(&mut stage.timeline).during = Some(from..to);
            Ok(instance)
        })
    });
}
