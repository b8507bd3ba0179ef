//! The statistics that a driver's compiler reports for each shader.

use std::rc::Rc;

use anyhow::Result;
use glam::UVec2;

use super::{budget::MemoryPlan, graph::PassPipeline, passes, pipelines::Pipelines, settings::Settings};
use crate::{
    asset::Content,
    gpu::{CompileJob, Device, Pipeline, Shader},
    scene::ShaderFeatures,
};

/// The statistics of one pipeline, as the driver's own names and values.
pub type Statistics = Vec<(String, String)>;

/// Compiles the pipelines that a renderer would, without running them, and returns their statistics under
/// their shaders' names, in pass order. A shader with several variants is listed once for each.
pub fn shader_statistics(
    device: &Rc<Device>,
    content: &Content,
    features: ShaderFeatures,
    settings: Settings,
) -> Result<Vec<(String, Statistics)>> {
    let plan = MemoryPlan::new(device, content, settings, 0)?;
    let mut pipelines = Pipelines::new(device, content, &plan, settings)?;
    pipelines.keeps_statistics = true;
    let features = settings.trim_features(features);
    let graph = passes::build(&passes::GraphOptions::with_all_passes(
        settings,
        features,
        UVec2::splat(256),
        !content.graphics.is_empty(),
    ));
    let compiled = pipelines.request(&graph, features, settings)?;
    CompileJob::start(&pipelines.pending());
    let mut listed: Vec<(&str, Rc<Pipeline>)> = Vec::new();
    let mut statistics = Vec::new();
    for ((Shader { name, .. }, _), PassPipeline { pipeline, .. }) in graph.shaders().zip(compiled.compute) {
        if !listed.iter().any(|(_, other)| Rc::ptr_eq(other, &pipeline)) {
            let title = match listed.iter().filter(|(other, _)| *other == name).count() {
                0 => format!("{name}.comp"),
                before => format!("{name}.comp, variant {}", before + 1),
            };
            statistics.push((title, pipeline.statistics()?));
            listed.push((name, pipeline));
        }
    }
    Ok(statistics)
}
