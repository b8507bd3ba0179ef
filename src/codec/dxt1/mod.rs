//! DXT1 (BC1) colour compression. The texpresso crate fits the endpoints.
//!
//! A block has two RGB565 endpoints, which define a palette of four colours, and a 2-bit *selector* picks one
//! of those. Here all the voxels of a block also have the same material. `baseline/blocks.rs` sorts a whole
//! asset's colours into blocks, as the thesis does, and `hyper/lossy.rs` fits blocks to each brick.

mod order;

use glam::IVec3;
use texpresso::{COLOUR_WEIGHTS_UNIFORM, Format, Params};

pub use self::order::{Order, Sort};
use crate::geometry::Paint;

/// The width of a selector.
pub const SELECTOR_BITS: u32 = 2;
pub const SELECTOR_MASK: u32 = (1 << SELECTOR_BITS) - 1;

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

    /// The block's palette: the paint that each selector picks.
    pub fn paints(self) -> [Paint; 4] {
        let texels =
            Format::Bc1.decompress_block(&(0b11_10_01_00 << 32 | u64::from(self.colors)).to_le_bytes());
        std::array::from_fn(|selector| {
            let [r, g, b, _] = texels[selector];
            Paint { rgb: [r, g, b], material: self.material }
        })
    }
}

/// The selector of the palette entry that is nearest to `paint`, and its squared error.
pub fn nearest(palette: &[Paint; 4], paint: Paint) -> (u32, u32) {
    let errors = (0..).zip(palette).map(|(selector, &entry)| (selector, squared_error(entry, paint)));
    errors.min_by_key(|&(_, error)| error).expect("there are four")
}

fn squared_error(a: Paint, b: Paint) -> u32 {
    let [a, b] = [a, b].map(|paint| IVec3::from(paint.rgb.map(i32::from)));
    a.distance_squared(b) as u32
}

/// The peak signal-to-noise ratio in dB, capped at 100. `mean_error` is the squared error summed over R, G
/// and B, averaged over the voxels.
pub fn psnr(mean_error: f64) -> f64 {
    (10.0 * (3.0 * 255.0 * 255.0 / mean_error).log10()).min(100.0)
}
