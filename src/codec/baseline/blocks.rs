//! The thesis's colour compression: the colours of all voxels are sorted, cut into DXT1 blocks of 16 texels,
//! and deduplicated. Each voxel then refers to one texel.

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    codec::{
        Packed,
        dxt1::{Endpoints, Order, SELECTOR_BITS, nearest, psnr},
        hyper::HyperOctree,
    },
    geometry::Paint,
};

/// The low bits of a descriptor, which pick a texel of a block.
pub const TEXEL_BITS: u32 = 4;
const TEXELS: usize = 1 << TEXEL_BITS;

/// The colours of a voxel asset as standard DXT1 blocks.
pub struct Blocks {
    pub order: Order,
    /// The distinct blocks: each one's endpoints, and a word of 16 selectors.
    pub blocks: Vec<(Endpoints, u32)>,
    /// For each of the tree's stored voxels, `block << 4 | texel`.
    pub descriptors: Vec<u32>,
    /// The number of blocks before deduplication.
    pub original_count: u64,
    pub psnr: f64,
}

impl Blocks {
    pub fn encode(tree: &HyperOctree, order: Order) -> Self {
        let voxels: Vec<(Paint, u64)> = tree.stored_voxels().collect();
        // A run is a paint and the number of consecutive texels that it fills.
        let mut runs = Vec::<(Paint, u64)>::new();
        let mut run_of_paint = FxHashMap::default();
        let mut run_of = |&(paint, uses): &(Paint, u64)| {
            let run = if order == Order::None {
                runs.len()
            } else {
                *run_of_paint.entry(paint).or_insert(runs.len())
            };
            if run == runs.len() {
                runs.push((paint, 0));
            }
            runs[run].1 += if order == Order::None { 1 } else { uses };
            run
        };
        let run_of_voxel: Vec<usize> = voxels.iter().map(&mut run_of).collect();

        let (sources, run_texels) = cut_into_blocks(&runs, order);
        let fitted: Vec<_> =
            sources.into_iter().collect::<Vec<_>>().par_iter().map(|source| fit(source)).collect();
        let mut blocks = IndexSet::with_hasher(FxBuildHasher);
        let block_ids: Vec<u32> = fitted.iter().map(|fitted| blocks.insert_full(fitted.0).0 as u32).collect();

        let (mut error, mut total) = (0.0, 0);
        let describe = |(&run, &(_, uses)): (&usize, &(Paint, u64))| {
            let (source, texel) = (run_texels[run] / TEXELS, run_texels[run] % TEXELS);
            error += f64::from(fitted[source].1[texel]) * uses as f64;
            total += uses;
            block_ids[source] << TEXEL_BITS | texel as u32
        };
        let descriptors = run_of_voxel.iter().zip(&voxels).map(describe).collect();
        Self {
            order,
            blocks: blocks.into_iter().collect(),
            descriptors,
            original_count: total.div_ceil(TEXELS as u64),
            psnr: psnr(error / total as f64),
        }
    }

    /// Appends the blocks as the colour table, two words each. Fails if there are more than `max_blocks`.
    pub(super) fn append_to(&self, packed: &mut Packed, max_blocks: usize) -> Result<()> {
        let count = self.blocks.len();
        ensure!(
            count <= max_blocks,
            "its colours make {count} DXT1 blocks, and the layout's descriptors can tell {max_blocks} apart"
        );
        let words = self.blocks.iter().flat_map(|&(endpoints, selectors)| [endpoints.colors, selectors]);
        packed.append_colors(&words.collect::<Vec<_>>())?;
        packed.append_block_materials(self.blocks.iter().map(|block| block.0.material))
    }

    /// The reference decoder: the colour that a descriptor refers to.
    #[cfg(test)]
    pub fn paint(&self, descriptor: u32) -> Paint {
        let (endpoints, selectors) = self.blocks[descriptor as usize / TEXELS];
        let block = (u64::from(selectors) << 32 | u64::from(endpoints.colors)).to_le_bytes();
        let [r, g, b, _] = texpresso::Format::Bc1.decompress_block(&block)[descriptor as usize % TEXELS];
        Paint { rgb: [r, g, b], material: endpoints.material }
    }
}

/// Sorts the runs and cuts them into blocks. Returns the distinct uncompressed blocks, and for each run the
/// index among them of its middle texel, which the run's voxels will refer to.
fn cut_into_blocks(runs: &[(Paint, u64)], order: Order) -> (IndexSet<Vec<Paint>, FxBuildHasher>, Vec<usize>) {
    let mut sorted: Vec<(u64, usize)> = runs.iter().map(|run| order.key(run.0)).zip(0..).collect();
    radsort::sort_by_key(&mut sorted, |entry| entry.0);
    let mut sources = IndexSet::default();
    let mut run_texels = vec![0; runs.len()];
    for same_material in sorted.chunk_by(|a, b| runs[a.1].0.material == runs[b.1].0.material) {
        let texels = same_material.iter().flat_map(|&(_, run)| {
            // A long run is shortened by whole blocks, which deduplication would remove anyway.
            let length = runs[run].1.min(2 * TEXELS as u64 + runs[run].1 % TEXELS as u64);
            (0..length).map(move |index| (run, index == length / 2))
        });
        for block in texels.collect::<Vec<_>>().chunks(TEXELS) {
            let (source, _) = sources.insert_full(block.iter().map(|&(run, _)| runs[run].0).collect());
            for (texel, &(run, _)) in block.iter().enumerate().filter(|(_, texel)| texel.1) {
                run_texels[run] = source * TEXELS + texel;
            }
        }
    }
    (sources, run_texels)
}

/// Compresses one block. Returns its endpoints and selectors, and the squared error of each texel.
fn fit(source: &[Paint]) -> ((Endpoints, u32), [u32; TEXELS]) {
    let endpoints = Endpoints::fit(source);
    let palette = endpoints.paints();
    let mut selectors = 0;
    let mut errors = [0; TEXELS];
    for (texel, &paint) in source.iter().enumerate() {
        let (selector, error) = nearest(&palette, paint);
        selectors |= selector << (SELECTOR_BITS * texel as u32);
        errors[texel] = error;
    }
    ((endpoints, selectors), errors)
}
