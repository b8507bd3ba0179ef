//! What a driver's compiler says of the shaders.

use std::rc::Rc;

use anyhow::Result;
use glam::UVec2;
use indexmap::IndexMap;

use super::{Settings, passes, pipelines::Pipelines};
use crate::{
    asset::Content,
    gpu::{Device, Job},
    scene::Needs,
};

/// The driver's names with their values.
pub type Statistics = Vec<(String, String)>;

/// Compiles what a renderer would, and runs nothing. They are listed by shader, in the order of the frame.
pub fn shader_statistics(
    device: &Rc<Device>,
    content: &Content,
    needs: Needs,
    settings: Settings,
) -> Result<IndexMap<&'static str, Statistics>> {
    let mut pipelines = Pipelines::new(device, content, settings)?;
    pipelines.keeps_statistics = true;
    let needs = settings.trim_needs(needs);
    let graph = passes::build(&passes::Frame::fullest(
        settings,
        needs,
        UVec2::splat(256),
        !content.graphics.is_empty(),
    ));
    let compiled = pipelines.request(&graph, needs, settings)?;
    Job::start(&pipelines.pending());
    let mut statistics = IndexMap::new();
    for ((shader, _), compiled) in graph.shaders().zip(compiled) {
        statistics.entry(shader.name).or_insert(compiled.pipeline.statistics()?);
    }
    Ok(statistics)
}
