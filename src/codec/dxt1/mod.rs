//! DXT1 (BC1) colour compression. The texpresso crate fits the endpoints.
//!
//! A block has two RGB565 endpoints, which define a palette of four colours, and a 2-bit *selector* picks one
//! of those. Here all the voxels of a block also have the same material. `baseline/blocks.rs` sorts a whole
//! asset's colours into blocks, as the thesis does, and `hyper/lossy.rs` fits blocks to each brick.

mod order;

use glam::{UVec3, Vec3A};
use texpresso::{COLOUR_WEIGHTS_UNIFORM, Format, Params};

pub use self::order::{Order, Sort};
use crate::geometry::Paint;

/// The width of a selector.
pub const SELECTOR_BITS: u32 = 2;
pub const SELECTOR_MASK: u32 = (1 << SELECTOR_BITS) - 1;

/// A brick has this many voxels.
const MAX_RANGE_PAINTS: usize = 64;

/// The two end colours of a DXT1 block, and the material of its voxels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Endpoints {
    /// The two RGB565 colours, as in the first word of a DXT1 block.
    pub colors: u32,
    pub material: u8,
}

impl Endpoints {
    /// Fits endpoints to `paints`, which must have one material. More than 16 paints are subsampled evenly.
    pub fn fit(paints: &[Paint]) -> Self {
        let count = paints.len().min(16);
        let texels = std::array::from_fn(|index| {
            let [r, g, b] = paints[index.min(count - 1) * (paints.len() - 1) / (count - 1).max(1)].rgb;
            [r, g, b, 255]
        });
        let mut block = [0; 8];
        let params = Params { weights: COLOUR_WEIGHTS_UNIFORM, ..Params::default() };
        Format::Bc1.compress_block_masked(texels, (1 << count) - 1, params, &mut block);
        Self { colors: u64::from_le_bytes(block) as u32, material: paints[0].material }
    }

    /// Like [`Self::fit`], for up to 64 paints, but many times faster and a little worse. The endpoints are the ends of
    /// their range along their principal axis.
    pub fn fit_range(paints: &[Paint]) -> Self {
        let mut colors = [Vec3A::ZERO; MAX_RANGE_PAINTS];
        for (color, Paint { rgb: [r, g, b], .. }) in colors.iter_mut().zip(paints) {
            *color = Vec3A::new((*r).into(), (*g).into(), (*b).into());
        }
        let colors = &colors[..paints.len()];
        let mean = colors.iter().sum::<Vec3A>() / paints.len() as f32;
        let offsets = || colors.iter().map(|&color| color - mean);
        // One step of power iteration, from the farthest colour, finds the axis well enough.
        let farthest = offsets().max_by_key(|offset| offset.length_squared().to_bits()).unwrap_or_default();
        let axis = offsets().map(|offset| offset * offset.dot(farthest)).sum::<Vec3A>().normalize_or_zero();
        let along = offsets().map(|offset| offset.dot(axis));
        let ends = along.fold([0.0_f32; 2], |[low, high], along| [low.min(along), high.max(along)]);
        let [a, b] = ends.map(|end| {
            const LEVELS: Vec3A = Vec3A::new(31.0, 63.0, 31.0);
            let levels = ((mean + end * axis) * (LEVELS / 255.0) + 0.5).clamp(Vec3A::ZERO, LEVELS).as_ivec3();
            (levels.x << 11 | levels.y << 5 | levels.z) as u32
        });
        if a == b {
            // A flat colour is met more closely between two endpoints, which texpresso has tables for.
            return Self::fit(&[Paint { rgb: (mean + 0.5).to_array().map(|part| part as u8), ..paints[0] }]);
        }
        // The greater endpoint comes first, which selects the mode with four colours.
        Self { colors: a.max(b) | a.min(b) << 16, material: paints[0].material }
    }

    /// The block's palette: the paint that each selector picks.
    #[inline]
    pub fn paints(self) -> [Paint; 4] {
        let [first, second] = [self.colors & 0xffff, self.colors >> 16];
        // Each channel grows to eight bits by repeating its top bits.
        let [a, b] = [first, second].map(|color| {
            let parts = UVec3::new(color >> 11, color >> 5 & 63, color & 31);
            parts << UVec3::new(3, 2, 3) | parts >> UVec3::new(2, 4, 2)
        });
        let between =
            if first > second { [(2 * a + b) / 3, (a + 2 * b) / 3] } else { [(a + b) / 2, UVec3::ZERO] };
        [a, b, between[0], between[1]]
            .map(|color| Paint { rgb: color.to_array().map(|part| part as u8), material: self.material })
    }
}

/// The selector of the palette entry that is nearest to `paint`, and its squared error.
#[inline]
pub fn nearest(palette: &[Paint; 4], paint: Paint) -> (u32, u32) {
    // With the selector in the low bits, the least key is found without a branch.
    let key = |selector: usize| squared_error(palette[selector], paint) << SELECTOR_BITS | selector as u32;
    let least = key(0).min(key(1)).min(key(2).min(key(3)));
    (least & SELECTOR_MASK, least >> SELECTOR_BITS)
}

#[inline]
fn squared_error(a: Paint, b: Paint) -> u32 {
    (0..3).map(|channel| u32::from(a.rgb[channel].abs_diff(b.rgb[channel])).pow(2)).sum()
}

/// The peak signal-to-noise ratio in dB, capped at 100. `mean_error` is the squared error summed over R, G
/// and B, averaged over the voxels.
pub fn psnr(mean_error: f64) -> f64 {
    (10.0 * (3.0 * 255.0 * 255.0 / mean_error).log10()).min(100.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn palettes_are_those_of_texpresso() {
        let mut random = fastrand::Rng::with_seed(1);
        for colors in (0..1000).map(|_| random.u32(..)).chain([0x1234_1234]) {
            let texels =
                Format::Bc1.decompress_block(&(0b11_10_01_00 << 32 | u64::from(colors)).to_le_bytes());
            for (paint, texel) in (Endpoints { colors, material: 0 }).paints().iter().zip(texels) {
                assert_eq!(paint.rgb, texel[..3]);
            }
        }
    }
}
