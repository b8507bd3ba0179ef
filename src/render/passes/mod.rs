//! The passes of a frame, in their order. Each is a function from images to images, in a file of its own.

/// The shader that `build.rs` has made of `shaders/NAME.comp`.
macro_rules! shader {
    ($name:literal) => {
        crate::gpu::Shader {
            name: $name,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".spv")),
        }
    };
}

mod ambient;
mod antialias;
mod beam;
mod bloom;
mod draft;
mod film;
mod grade;
mod inspect;
mod light;
mod overlay;
mod reflections;
mod resolve;
mod shadows;
mod visibility;

use glam::UVec2;

use super::{
    Quality, Settings,
    graph::{Graph, Image, Import},
    graphics::Sheet,
};
use crate::scene::{OverlayStyle, ShaderFeatures};

/// What decides the passes of one sample.
pub struct Frame<'a> {
    pub settings: Settings,
    pub features: ShaderFeatures,
    pub full_size: UVec2,
    /// Of what is traced, which is less than the picture's when the resolution adapts.
    pub size: UVec2,
    /// Only the last sample makes the picture.
    pub is_last: bool,
    pub has_bloom: bool,
    /// There are none in a demo that never draws any.
    pub overlays: Option<&'a [(Sheet, OverlayStyle)]>,
}

impl Frame<'_> {
    /// It has every pass that a scene with these needs can have.
    pub fn fullest(settings: Settings, features: ShaderFeatures, size: UVec2, has_graphics: bool) -> Self {
        let has_overlays = settings.marks || has_graphics && settings.shading().is_some();
        let (has_bloom, overlays) = (settings.has_bloom(), has_overlays.then_some(&[][..]));
        Self { settings, features, full_size: size, size, is_last: true, has_bloom, overlays }
    }
}

pub fn build(frame: &Frame) -> Graph {
    let mut graph = Graph::new(frame.full_size, frame.size);
    let (sum, picture) = (graph.import(Import::Sum), graph.import(Import::Picture));
    let beams = beam::add(&mut graph);
    let radiance = frame.settings.shading().map(|quality| match quality {
        Quality::Draft => draft::add(&mut graph, beams, sum),
        Quality::Live => live(&mut graph, frame, beams, sum),
        Quality::Film => film::add(&mut graph, beams.starts, sum),
    });
    if frame.is_last {
        match radiance {
            Some(radiance) => {
                let bloom = frame.has_bloom.then(|| bloom::add(&mut graph, radiance));
                grade::add(&mut graph, radiance, bloom, picture);
            }
            None => inspect::add(&mut graph, beams, picture),
        }
        if let Some(overlays) = frame.overlays {
            overlay::add(&mut graph, overlays, picture);
        }
    }
    graph
}

fn live(graph: &mut Graph, frame: &Frame, beams: beam::Beams, sum: Image) -> Image {
    let features = frame.features;
    let gbuffer = visibility::add(graph, features, beams);
    let ambient = ambient::add(graph, features, gbuffer);
    let coarse = shadows::add(graph, features, gbuffer, ambient);
    let lit = light::add(graph, features, gbuffer, coarse);
    let specular = reflections::add(graph, features, gbuffer, lit.shaded);
    let pixels = antialias::Pixels { gbuffer, lit, specular };
    // Samples that are added up have their own offsets within the pixel, which smooths their edges.
    let samples =
        (frame.settings.samples() == 1).then(|| antialias::add(graph, features, beams.starts, pixels));
    resolve::add(graph, lit.shaded, samples, sum)
}
