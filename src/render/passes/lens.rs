//! Depth of field in `live`: draws each pixel's circle of confusion, at the level of a pyramid where that is a few
//! texels wide. `shaders/lens/splat.glsl` has the method, and the layout of the images.

use glam::UVec2;

use crate::{
    constants::{LENS_BACKDROP_LEVELS, LENS_LEVELS, SPEC_VARIANT},
    gpu::Format,
    render::graph::{Graph, Image, Pass, extent},
};

/// The array layers of the pyramid: two splats for each side of the plane of focus, and the backdrop.
const PYRAMID_LAYERS: u32 = 2 * SIDES + 1;
const SIDES: u32 = 2;

/// The extent of all levels from 1 up, side by side.
fn all_levels(size: UVec2) -> UVec2 {
    UVec2::new(size.x.next_multiple_of(1 << LENS_BACKDROP_LEVELS), extent::half(size).y)
}

/// Blurs the pixels' splats, adds the result to the sum of the picture's samples, and returns the mean so far.
pub fn add(graph: &mut Graph, splats: Image, radiance_sum: Image) -> Image {
    let [pyramid, drawn] =
        [PYRAMID_LAYERS, SIDES].map(|layers| graph.image_array(Format::Rgba32Uint, layers, all_levels));
    let reaches = graph.image_array(Format::Rgba16Float, LENS_LEVELS + 1, extent::tiles);
    let radiance = graph.image(Format::Rgba16Float, extent::pixels);
    let run_levels = |pass: &mut Pass, levels: &mut dyn Iterator<Item = u32>, grid: fn(UVec2) -> UVec2| {
        pass.reads("pixel_splats", splats).writes("pyramid", pyramid);
        for level in levels {
            pass.run_within(UVec2::ZERO, grid(splats.size.map(|side| side.div_ceil(1 << level))), &level);
        }
    };

    for (from_pixels, mut levels) in [(true, 1..=1), (false, 2..=LENS_BACKDROP_LEVELS)] {
        let pass = graph.pass("lens", shader!("lens_down")).constant(SPEC_VARIANT, from_pixels);
        run_levels(pass, &mut levels, extent::pixels);
    }
    for (is_pixels, mut levels) in [(true, 0..=0), (false, 1..=LENS_LEVELS)] {
        let pass = graph.pass("lens", shader!("lens_reach")).constant(SPEC_VARIANT, is_pixels);
        run_levels(pass.writes("reaches", reaches), &mut levels, extent::tiles);
    }
    let pass = graph.pass("lens", shader!("lens_gather")).reads("reaches", reaches).writes("drawn", drawn);
    run_levels(pass, &mut (1..=LENS_LEVELS).rev(), extent::pixels);
    graph
        .pass("lens", shader!("lens"))
        .reads("pixel_splats", splats)
        .reads("reaches", reaches)
        .writes("pyramid", pyramid)
        .writes("drawn", drawn)
        .writes("radiance_sum", radiance_sum)
        .writes("radiance", radiance)
        .run(radiance);
    radiance
}
