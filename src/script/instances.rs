//! `place`, `group` and their properties.

use glam::Vec3;
use rhai::Engine;

use super::{
    assets::AssetHandle,
    error,
    property::{COLOR, Handle, NUMBER, Properties, SCALE, VECTOR},
    stage::{SharedStage, bind},
    value,
};
use crate::timeline::{Actor, MaterialOverrideTracks, Playback, Pose, Track};

const MAX_INSTANCES: usize = 1_000_000;

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "place", move |asset: AssetHandle| {
        stage.edit(|stage| {
            let mut actor = Actor::new(asset.index, &asset.asset);
            actor.pose.presence = stage.presence();
            Handle::add(stage, |timeline| &mut timeline.actors, actor, (MAX_INSTANCES, "instances"))
        })
    });
    bind!(engine, stage, "group", move || {
        stage.edit(|stage| {
            let group = Pose { presence: stage.presence(), ..Pose::default() };
            Handle::add(stage, |timeline| &mut timeline.groups, group, (MAX_INSTANCES, "groups"))
        })
    });

    posed(Properties::of("Group", engine, stage, |timeline, index| &mut timeline.groups[index]), |group| {
        group
    })
    .presence(|group| &mut group.presence);
    posed(
        Properties::of("Instance", engine, stage, |timeline, index| &mut timeline.actors[index]),
        |actor| &mut actor.pose,
    )
    .presence(|actor| &mut actor.pose.presence)
    .add_with(
        "fit",
        |actor| &mut actor.pose.scale,
        |stage, call, index, given| {
            let longest = stage.demo.timeline.actors[index].size.max_element();
            Ok(match NUMBER.track::<Vec3>("fit", stage, call, given)? {
                Track::Constant(size) => Track::Constant(size / longest),
                size => Track::function(move |time| Ok(size.at(time)? / longest)),
            })
        },
    )
    .add("rate", NUMBER, |actor| &mut actor.playhead.rate)
    .add("offset", NUMBER, |actor| &mut actor.playhead.offset)
    .add("frame", NUMBER, |actor| &mut actor.playhead.frame)
    .method("playback", |stage, _, handle, name| {
        let choices = [("loop", Playback::Loop), ("once", Playback::Once), ("pingpong", Playback::PingPong)];
        stage.demo.timeline.actors[handle.index].playhead.playback =
            error::choose("playback", &value::text(&name, "playback")?, choices)?;
        Ok(())
    })
    .add("tint", COLOR, |actor| &mut paint(actor).tint)
    .add("emission", NUMBER, |actor| &mut paint(actor).emission)
    .add("metal", NUMBER, |actor| &mut paint(actor).metal)
    .add("roughness", NUMBER, |actor| &mut paint(actor).roughness)
    .add("glass", NUMBER, |actor| &mut paint(actor).glass)
    .add("ior", NUMBER, |actor| &mut paint(actor).ior);
}

fn posed<P: 'static>(properties: Properties<P>, pose: fn(&mut P) -> &mut Pose) -> Properties<P> {
    properties
        .add("position", VECTOR, move |part| &mut pose(part).position)
        .add("rotation", VECTOR, move |part| &mut pose(part).rotation)
        .add("scale", SCALE, move |part| &mut pose(part).scale)
}

fn paint(actor: &mut Actor) -> &mut MaterialOverrideTracks {
    actor.paint.get_or_insert_default()
}
