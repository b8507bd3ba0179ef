//! `place`, `group` and their properties.

use glam::Vec3;
use rhai::Engine;

use super::assets::AssetHandle;
use crate::{
    script::engine::{
        builder::{SharedBuilder, bind},
        error,
        property::{COLOR, Handle, NUMBER, Properties, SCALE, VECTOR},
        value,
    },
    timeline::{Actor, MaterialOverrideTracks, Playback, Track, TransformTracks},
};

const MAX_INSTANCES: usize = 1_000_000;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "place", move |asset: AssetHandle| {
        builder.edit(|builder| {
            let mut actor = Actor::new(asset.index, &asset.asset);
            actor.pose.visibility = builder.visibility();
            Handle::add(builder, |timeline| &mut timeline.actors, actor, (MAX_INSTANCES, "instances"))
        })
    });
    bind!(engine, builder, "group", move || {
        builder.edit(|builder| {
            let group = TransformTracks { visibility: builder.visibility(), ..TransformTracks::default() };
            Handle::add(builder, |timeline| &mut timeline.groups, group, (MAX_INSTANCES, "groups"))
        })
    });

    with_transform(
        Properties::of("Group", engine, builder, |timeline, index| &mut timeline.groups[index]),
        |group| group,
    )
    .visibility(|group| &mut group.visibility);
    with_transform(
        Properties::of("Instance", engine, builder, |timeline, index| &mut timeline.actors[index]),
        |actor| &mut actor.pose,
    )
    .visibility(|actor| &mut actor.pose.visibility)
    .add_with(
        "fit",
        |actor| &mut actor.pose.scale,
        |builder, call, index, given| {
            let longest = builder.demo.timeline.actors[index].size.max_element();
            Ok(match NUMBER.track::<Vec3>("fit", builder, call, given)? {
                Track::Constant(size) => Track::Constant(size / longest),
                size => Track::function(move |time| Ok(size.at(time)? / longest)),
            })
        },
    )
    .add("rate", NUMBER, |actor| &mut actor.playhead.rate)
    .add("offset", NUMBER, |actor| &mut actor.playhead.offset)
    .add("frame", NUMBER, |actor| &mut actor.playhead.frame)
    .method("playback", |builder, _, handle, name| {
        let choices = [("loop", Playback::Loop), ("once", Playback::Once), ("pingpong", Playback::PingPong)];
        builder.demo.timeline.actors[handle.index].playhead.playback =
            error::choose("playback", &value::text(&name, "playback")?, choices)?;
        Ok(())
    })
    .add("tint", COLOR, |actor| &mut material(actor).tint)
    .add("emission", NUMBER, |actor| &mut material(actor).emission)
    .add("metal", NUMBER, |actor| &mut material(actor).metal)
    .add("roughness", NUMBER, |actor| &mut material(actor).roughness)
    .add("glass", NUMBER, |actor| &mut material(actor).glass)
    .add("ior", NUMBER, |actor| &mut material(actor).ior);
}

/// Adds the setters of a transform, which instances and groups share.
fn with_transform<P: 'static>(
    properties: Properties<P>,
    pose: fn(&mut P) -> &mut TransformTracks,
) -> Properties<P> {
    properties
        .add("position", VECTOR, move |object| &mut pose(object).position)
        .add("rotation", VECTOR, move |object| &mut pose(object).rotation)
        .add("scale", SCALE, move |object| &mut pose(object).scale)
}

/// Most instances change no material, so their tracks for it are only made on demand.
fn material(actor: &mut Actor) -> &mut MaterialOverrideTracks {
    actor.material.get_or_insert_default()
}
