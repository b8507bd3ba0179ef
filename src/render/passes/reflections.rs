//! Traces reflections and refractions, first on the coarse grid, where rough reflections are also blurred. Any other
//! pixel interpolates the grid's results, and traces its own ray only where those differ.

use super::{light::Lit, visibility::GBuffer};
use crate::{
    gpu::{Format, Shader},
    render::graph::{Graph, Image, Pass, extent},
    scene::ShaderFeatures,
};

/// The blur's widest stride is at most the coarse grid's height over this, so it looks the same at any resolution.
const STRIDES_IN_HEIGHT: u32 = 4;

/// The images of `shaders/live/reflection_output.glsl`.
#[derive(Clone, Copy)]
struct Outputs {
    shaded: Image,
    specular: Image,
    rough: Image,
}

impl Outputs {
    fn pass(self, graph: &mut Graph, shader: Shader, gbuffer: GBuffer) -> &mut Pass {
        graph
            .pass("reflections", shader)
            .reads_gbuffer(gbuffer)
            .writes("shaded", self.shaded)
            .writes("out_specular", self.specular)
            .writes("rough", self.rough)
    }
}

/// Adds the reflections to `shaded`. Returns an image of the radiance along each pixel's reflected or refracted ray:
/// see `shaders/live/specular.glsl`.
pub fn add(
    graph: &mut Graph,
    features: ShaderFeatures,
    gbuffer: GBuffer,
    Lit { shaded, lighting, .. }: Lit,
) -> Image {
    let specular = graph.image(Format::Rgba16Float, extent::only_if(features.is_shiny(), extent::pixels));
    if !features.is_shiny() {
        return specular;
    }
    let [coarse, fine] = gbuffer.specular_pixels;
    let retrace = graph.queue(1, extent::pixels);
    let rough = graph.image(Format::Rgba16Float, extent::only_if(features.rough_gloss, extent::half));
    let mut outputs = Outputs { shaded, specular, rough };
    let trace = |graph: &mut Graph, outputs: Outputs, pixels| {
        outputs
            .pass(graph, shader!("reflections"), gbuffer)
            .reads("hits", gbuffer.hits)
            .reads("ambient_and_sun", lighting.ambient_and_sun)
            .run_queued(pixels);
    };
    graph.clear(specular);
    graph.clear(rough);
    trace(graph, outputs, coarse);
    if features.rough_gloss {
        outputs.rough = blur(graph, gbuffer, rough);
    }
    let upsample = outputs.pass(graph, shader!("reflections_upsample"), gbuffer);
    upsample.appends_to("retrace", retrace).run_queued(fine);
    trace(graph, outputs, retrace);
    if features.rough_gloss {
        // The grid's own pixels have to wait until the others have interpolated their sharp reflections.
        for pixels in [coarse, retrace] {
            outputs.pass(graph, shader!("reflections_mix"), gbuffer).run_queued(pixels);
        }
    }
    specular
}

fn blur(graph: &mut Graph, gbuffer: GBuffer, sharp: Image) -> Image {
    let (mut source, mut blurred) = (sharp, graph.image(Format::Rgba16Float, extent::half));
    // Only the queued points are written, and their neighbours must not look like rough gloss.
    graph.clear(blurred);
    for step in (0..=(sharp.size.y / STRIDES_IN_HEIGHT).max(1).ilog2()).rev() {
        graph
            .pass("reflections", shader!("reflections_blur"))
            .reads_gbuffer(gbuffer)
            .reads("source", source)
            .writes("blurred", blurred)
            .run_queued_with(gbuffer.specular_pixels[0], &(1_i32 << step));
        (source, blurred) = (blurred, source);
    }
    source
}
