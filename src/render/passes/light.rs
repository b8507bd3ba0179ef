//! Shades the G-buffer. Pixels for which the coarse grid leaves a light unresolved are queued for a second pass,
//! so that their shadow rays fill whole subgroups.

use super::{shadows::Lighting, visibility::GBuffer};
use crate::{
    gpu::Format,
    render::graph::{Graph, Image, extent},
    scene::ShaderFeatures,
};

/// The shaded pixels, and the data from which anti-aliasing lights its samples.
#[derive(Clone, Copy)]
pub struct Lit {
    /// The radiance, to which the reflection passes add theirs afterwards.
    pub shaded: Image,
    pub lighting: Lighting,
    /// The tint of the direct light that arrives through glass.
    pub shadow_tints: Image,
}

pub fn add(graph: &mut Graph, features: ShaderFeatures, gbuffer: GBuffer, coarse: Lighting) -> Lit {
    let shaded = graph.image(Format::Rgba16Float, extent::pixels);
    let lighting = Lighting::new(graph, features, extent::pixels);
    let shadow_tints = graph.image(Format::Rgba8, extent::only_if(features.glass, extent::pixels));
    let unresolved = graph.queue(1, extent::pixels);
    graph.clear(shadow_tints);
    graph
        .pass("light", shader!("light"))
        .reads_gbuffer(gbuffer)
        .reads_lighting(coarse)
        .writes_lighting(lighting)
        .writes("shaded", shaded)
        .appends_to("unresolved_pixels", unresolved)
        .run(shaded);
    // This pass shades too, but it is timed as `shadows` because it casts the pixels' shadow rays.
    graph
        .pass("shadows", shader!("light_unresolved"))
        .reads_gbuffer(gbuffer)
        .writes_lighting(lighting)
        .writes("shaded", shaded)
        .writes("shadow_tints", shadow_tints)
        .run_queued(unresolved);
    Lit { shaded, lighting, shadow_tints }
}
