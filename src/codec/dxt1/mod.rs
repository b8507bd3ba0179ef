//! DXT1 colour, fitted by texpresso.
//!
//! A block has two RGB565 endpoints, which give four colours, and a 2-bit selector picks one. Here all
//! the voxels of a block also share a material. The thesis sorts an asset's colours into [`Blocks`]; the
//! Hyper Octree fits [`Endpoints`] to each brick.

mod blocks;
mod order;

use glam::IVec3;
use texpresso::{COLOUR_WEIGHTS_UNIFORM, Format, Params};

pub use self::{
    blocks::Blocks,
    order::{Order, Sort},
};
use crate::geometry::Paint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Endpoints {
    /// The first word of a DXT1 block.
    pub colors: u32,
    pub material: u8,
}

impl Endpoints {
    /// `paints` are of one material. Of more than 16, an even sample is taken.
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

    /// What each selector stands for.
    pub fn paints(self) -> [Paint; 4] {
        let texels =
            Format::Bc1.decompress_block(&(0b11_10_01_00 << 32 | u64::from(self.colors)).to_le_bytes());
        std::array::from_fn(|selector| {
            let [r, g, b, _] = texels[selector];
            Paint { rgb: [r, g, b], material: self.material }
        })
    }
}

/// The selector of the choice that is nearest to `paint`, and its squared error.
pub fn nearest(choices: &[Paint; 4], paint: Paint) -> (u32, u32) {
    let errors = (0..).zip(choices).map(|(selector, &choice)| (selector, squared_error(choice, paint)));
    errors.min_by_key(|&(_, error)| error).expect("there are four")
}

fn squared_error(a: Paint, b: Paint) -> u32 {
    let [a, b] = [a, b].map(|paint| IVec3::from(paint.rgb.map(i32::from)));
    a.distance_squared(b) as u32
}

/// In decibels, from the mean over voxels of the squared error summed over R, G and B. No error gives 100.
pub fn psnr(mean_error: f64) -> f64 {
    (10.0 * (3.0 * 255.0 * 255.0 / mean_error).log10()).min(100.0)
}
