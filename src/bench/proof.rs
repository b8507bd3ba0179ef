//! Making sure that the pictures are right, since a broken driver can be very fast.

use anyhow::{Result, ensure};
use glam::{IVec3, UVec2};

use super::suite::Trial;
use crate::{bitmap::Bitmap, demo::Demo, import::bitmap, render::Renderer};

/// Of a reference, and of any thumbnail at most.
pub const SIZE: UVec2 = UVec2::new(192, 108);
/// Drivers round differently, which moves edges and noise, so the means of squares with this side are compared.
const BLOCK: u32 = 6;
/// In levels of 255.
const MEAN_TOLERANCE: f32 = 2.0;
const WORST_TOLERANCE: f32 = 24.0;

/// The middle of the demo, in the shape of `like`. It is drawn twice, and has to come out the same.
pub fn thumbnail(renderer: &mut Renderer, demo: &Demo, like: UVec2) -> Result<Bitmap> {
    let size = (like.as_dvec2() * (SIZE.as_dvec2() / like.as_dvec2()).min_element())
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

pub fn check(picture: &Bitmap, trial: &Trial) -> Result<()> {
    let [ours, right] = [picture, &bitmap::decode(trial.reference)?].map(block_sums);
    let errors: Vec<f32> = ours
        .iter()
        .zip(right)
        .map(|(ours, right)| (ours - right).abs().max_element() as f32 / (BLOCK * BLOCK) as f32)
        .collect();
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let worst = errors.into_iter().fold(0.0, f32::max);
    ensure!(
        mean <= MEAN_TOLERANCE && worst <= WORST_TOLERANCE,
        "this device draws the scene `{}` wrongly, by {mean:.1} levels on average and {worst:.0} at worst, so it gets no score",
        trial.name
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
    fn rounding_passes_but_a_hole_a_cast_or_another_scene_does_not() {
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
