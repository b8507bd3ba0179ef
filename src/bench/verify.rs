//! Checking pictures against references before they are timed, since a broken driver can be very fast.

use anyhow::{Result, ensure};
use glam::{IVec3, UVec2};

use super::suite::SuiteScene;
use crate::{bitmap::Bitmap, demo::Demo, import::bitmap, render::Renderer};

/// The size of a reference picture, which is also the largest size of a thumbnail.
pub const SIZE: UVec2 = UVec2::new(192, 108);
/// Drivers round differently, which moves edges and noise. So pictures are compared by the means of square
/// blocks with this side.
const BLOCK: u32 = 6;
/// The errors that are allowed, on average and in the worst block, in 8-bit levels.
const MEAN_TOLERANCE: f32 = 2.0;
const WORST_TOLERANCE: f32 = 24.0;

/// Renders the middle of the demo at the aspect ratio of `aspect`. It renders twice, and fails if the pictures
/// differ.
pub fn thumbnail(renderer: &mut Renderer, demo: &Demo, aspect: UVec2) -> Result<Bitmap> {
    let size = (aspect.as_dvec2() * (SIZE.as_dvec2() / aspect.as_dvec2()).min_element())
        .round()
        .as_uvec2()
        .max(UVec2::ONE);
    renderer.resize(size)?;
    let mut draw = || renderer.snapshot(&|time| demo.timeline.scene_at(time), demo.timeline.duration / 2.0);
    let pixels = draw()?;
    ensure!(
        pixels == draw()?,
        "this device draws one frame of {} differently each time, so it gets no score",
        demo.name
    );
    Ok(Bitmap { size, pixels: pixels.as_chunks().0.to_vec() })
}

/// Fails if `picture` differs from the scene's reference by more than the tolerances.
pub fn check(picture: &Bitmap, scene: &SuiteScene) -> Result<()> {
    let [actual, expected] = [picture, &bitmap::decode(scene.reference)?].map(block_sums);
    let errors: Vec<f32> = actual
        .iter()
        .zip(expected)
        .map(|(actual, expected)| (actual - expected).abs().max_element() as f32 / (BLOCK * BLOCK) as f32)
        .collect();
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let worst = errors.into_iter().fold(0.0, f32::max);
    ensure!(
        mean <= MEAN_TOLERANCE && worst <= WORST_TOLERANCE,
        "this device draws the scene `{}` wrongly, by {mean:.1} levels on average and {worst:.0} at worst, so it gets no score",
        scene.name
    );
    Ok(())
}

fn block_sums(picture: &Bitmap) -> Vec<IVec3> {
    let mut sums = vec![IVec3::ZERO; (SIZE / BLOCK).element_product() as usize];
    for (index, &[r, g, b, _]) in (0..SIZE.element_product()).zip(&picture.pixels) {
        sums[(index / SIZE.x / BLOCK * (SIZE.x / BLOCK) + index % SIZE.x / BLOCK) as usize] +=
            IVec3::from([r, g, b].map(i32::from));
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::suite::SUITE;

    #[test]
    fn rounding_passes_but_a_hole_a_colour_shift_or_another_scene_does_not() {
        let reference = |index: usize| bitmap::decode(SUITE[index].reference).unwrap();
        let passes = |change: fn(usize, u8) -> u8| {
            let pixels = reference(0)
                .pixels
                .iter()
                .enumerate()
                .map(|(index, pixel)| pixel.map(|level| change(index, level)))
                .collect();
            check(&Bitmap { size: SIZE, pixels }, &SUITE[0]).is_ok()
        };
        assert!(passes(|_, level| level ^ 1));
        assert!(!passes(|_, level| level.saturating_add(6)));
        assert!(!passes(|index, level| if index % 192 / 8 == 12 && index / 192 / 8 == 6 {
            0
        } else {
            level
        }));
        assert!(check(&reference(1), &SUITE[0]).is_err());
    }
}
