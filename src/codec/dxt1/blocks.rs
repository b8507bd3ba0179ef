//! The thesis's colour: all voxels' colours in order, cut into blocks of 16, with duplicate blocks removed.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Endpoints, Order, nearest, psnr};
use crate::{codec::hyper::HyperOctree, geometry::Paint};

const TEXELS: usize = 16;

pub struct Blocks {
    pub order: Order,
    /// With their selectors.
    pub blocks: Vec<(Endpoints, u32)>,
    /// `block << 4 | texel`, for each of the tree's stored voxels.
    pub descriptors: Vec<u32>,
    /// Before duplicates are removed.
    pub original_count: u64,
    pub psnr: f64,
}

impl Blocks {
    pub fn encode(tree: &HyperOctree, order: Order) -> Self {
        let voxels: Vec<(Paint, u64)> = tree.stored_voxels().collect();
        // A run is a paint that fills a number of texels in a row.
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

        let (sources, places) = cut(&runs, order);
        let fitted: Vec<_> =
            sources.into_iter().collect::<Vec<_>>().par_iter().map(|source| fit(source)).collect();
        let mut blocks = IndexSet::with_hasher(FxBuildHasher);
        let kept: Vec<u32> = fitted.iter().map(|fitted| blocks.insert_full(fitted.0).0 as u32).collect();

        let (mut error, mut total) = (0.0, 0);
        let describe = |(&run, &(_, uses)): (&usize, &(Paint, u64))| {
            let (source, texel) = (places[run] / TEXELS, places[run] % TEXELS);
            error += f64::from(fitted[source].1[texel]) * uses as f64;
            total += uses;
            kept[source] << 4 | texel as u32
        };
        let descriptors = run_of_voxel.iter().zip(&voxels).map(describe).collect();
        Self {
            order,
            blocks: blocks.into_iter().collect(),
            descriptors,
            original_count: total.div_ceil(16),
            psnr: psnr(error / total as f64),
        }
    }

    #[cfg(test)]
    pub fn paint(&self, descriptor: u32) -> Paint {
        let (endpoints, selectors) = self.blocks[descriptor as usize >> 4];
        let block = (u64::from(selectors) << 32 | u64::from(endpoints.colors)).to_le_bytes();
        let [r, g, b, _] = texpresso::Format::Bc1.decompress_block(&block)[descriptor as usize & 15];
        Paint { rgb: [r, g, b], material: endpoints.material }
    }
}

/// The distinct blocks of paints, and the texel among them that stands for each run: its middle one.
fn cut(runs: &[(Paint, u64)], order: Order) -> (IndexSet<Vec<Paint>, FxBuildHasher>, Vec<usize>) {
    let mut sorted: Vec<(u64, usize)> = runs.iter().map(|run| order.key(run.0)).zip(0..).collect();
    radsort::sort_by_key(&mut sorted, |entry| entry.0);
    let mut sources = IndexSet::default();
    let mut places = vec![0; runs.len()];
    for same_material in sorted.chunk_by(|a, b| runs[a.1].0.material == runs[b.1].0.material) {
        let texels = same_material.iter().flat_map(|&(_, run)| {
            // Further whole blocks of one paint would only be removed again.
            let length = runs[run].1.min(32 + runs[run].1 % 16);
            (0..length).map(move |index| (run, index == length / 2))
        });
        for block in texels.collect::<Vec<_>>().chunks(TEXELS) {
            let (source, _) = sources.insert_full(block.iter().map(|&(run, _)| runs[run].0).collect());
            for (texel, &(run, _)) in block.iter().enumerate().filter(|(_, texel)| texel.1) {
                places[run] = source * TEXELS + texel;
            }
        }
    }
    (sources, places)
}

/// A block, and the squared error of each of its texels.
fn fit(source: &[Paint]) -> ((Endpoints, u32), [u32; TEXELS]) {
    let endpoints = Endpoints::fit(source);
    let choices = endpoints.paints();
    let mut selectors = 0;
    let mut errors = [0; TEXELS];
    for (texel, &paint) in source.iter().enumerate() {
        let (selector, error) = nearest(&choices, paint);
        selectors |= selector << (2 * texel);
        errors[texel] = error;
    }
    ((endpoints, selectors), errors)
}
