//! Runs a scene's effects, and its transition, over the picture.

use super::{
    UserShaders,
    call::{Call, FrameImages},
    surfaces::Surfaces,
};
use crate::{
    gpu::{Format, ImageDesc, ImageUse},
    render::graph::{Graph, Image, Import},
};

pub fn add_effects(graph: &mut Graph, user: UserShaders, surfaces: Option<Surfaces>, picture: Image) {
    let effects = user.scene.effects.iter();
    let calls = effects
        .map(|effect| Call { opacity: effect.opacity, ..Call::new("effects", user.shaders, &effect.call) });
    add_calls(graph, user, &Vec::from_iter(calls), surfaces, picture);
}

pub fn add_transition(graph: &mut Graph, user: UserShaders, surfaces: Option<Surfaces>, picture: Image) {
    let Some(transition) = &user.scene.transition else { return };
    let mut call =
        Call { progress: transition.progress, ..Call::new("transition", user.shaders, &transition.call) };
    call.images.outgoing = transition.outgoing.as_ref().map(|_| graph.import(Import::Outgoing));
    add_calls(graph, user, &[call], surfaces, picture);
}

/// Users' shaders have Y up, so they work on a copy of the picture that is upside down. Each draws over what it
/// reads, so a pixel that it discards stays as it was.
fn add_calls(
    graph: &mut Graph,
    user: UserShaders,
    calls: &[Call],
    surfaces: Option<Surfaces>,
    picture: Image,
) {
    let Some(&Call { name, .. }) = calls.first() else { return };
    let purpose = ImageUse::Target { has_mips: false };
    let canvas = graph.exact_image(ImageDesc { format: Format::Rgba8, size: picture.size, purpose });
    graph.blit(name, picture, canvas, true);
    let (depth, normal) = surfaces.map(|surfaces| (surfaces.depth, surfaces.normal)).unzip();
    for &call in calls {
        let images = FrameImages { picture: Some(canvas), depth, normal, ..call.images };
        Call { images, is_transparent: user.is_transparent, ..call }.add(graph, canvas);
    }
    graph.blit(name, canvas, picture, true);
}
