//! The denoiser, which filters `film`'s finished samples. `docs/denoise.md` describes its steps.

use crate::{
    constants::{SIGNAL_COMPOSED, SIGNAL_DIRECT, SIGNAL_EMITTED, SIGNAL_INDIRECT, SPEC_VARIANT},
    gpu::Format,
    render::graph::{Graph, Image, extent},
};

/// How many levels the à-trous filter has for each signal. Each level doubles its reach.
const DIRECT_LEVELS: u32 = 4;
const INDIRECT_LEVELS: u32 = 5;
const EMITTED_LEVELS: u32 = 3;
const COMPOSED_LEVELS: u32 = 3;

/// Returns the denoised radiance. `sums` is what `film` has accumulated for the denoiser.
pub fn add(graph: &mut Graph, noisy: Image, sums: Image, is_transparent: bool) -> Image {
    let [guides, emitted, direct, indirect, composed] = [(); 5].map(|()| packed_image(graph));
    graph
        .pass("denoise", shader!("denoise_split"))
        .reads("denoise_sums", sums)
        .writes("guides", guides)
        .writes("emitted", emitted)
        .writes("direct", direct)
        .writes("indirect", indirect)
        .run(guides);

    let direct = filter(graph, SIGNAL_DIRECT, DIRECT_LEVELS, direct, guides);
    let indirect = filter(graph, SIGNAL_INDIRECT, INDIRECT_LEVELS, indirect, guides);
    // Premultiplied colour must be filtered with its alpha, which only the composed picture has.
    let emitted =
        if is_transparent { emitted } else { filter(graph, SIGNAL_EMITTED, EMITTED_LEVELS, emitted, guides) };
    graph
        .pass("denoise", shader!("denoise_compose"))
        .reads("denoise_sums", sums)
        .reads("noisy", noisy)
        .reads("emitted", emitted)
        .reads("direct", direct)
        .reads("indirect", indirect)
        .writes("composed", composed)
        .run(composed);
    let filtered = filter(graph, SIGNAL_COMPOSED, COMPOSED_LEVELS, composed, guides);

    let denoised = graph.image(Format::Rgba16Float, extent::pixels);
    graph
        .pass("denoise", shader!("denoise_blend"))
        .reads("guides", guides)
        .reads("noisy", noisy)
        .reads("filtered", filtered)
        .writes("denoised", denoised)
        .run(denoised);
    denoised
}

/// Refines the variance of a signal, which is one of `SIGNAL_*`, and then filters it. Returns the result.
fn filter(graph: &mut Graph, signal: u32, levels: u32, source: Image, guides: Image) -> Image {
    let refined = packed_image(graph);
    graph
        .pass("denoise", shader!("denoise_variance"))
        .constant(SPEC_VARIANT, signal)
        .reads("source", source)
        .writes("destination", refined)
        .run(refined);
    (0..levels).fold(refined, |source, level| {
        let destination = packed_image(graph);
        graph
            .pass("denoise", shader!("denoise_filter"))
            .constant(SPEC_VARIANT, signal)
            .reads("guides", guides)
            .reads("source", source)
            .writes("destination", destination)
            .run_with(destination, &level);
        destination
    })
}

/// Declares an image of guides or of a signal: see `shaders/denoise/packing.glsl`.
fn packed_image(graph: &mut Graph) -> Image {
    graph.image(Format::Rgba32Uint, extent::pixels)
}
