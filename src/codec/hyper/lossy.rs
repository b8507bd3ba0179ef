//! Lossy DXT1 colour for the Hyper Octree.
//!
//! Endpoints are fitted to each brick. Most bricks need one pair, so each voxel stores only a 2-bit selector.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{
    colors::Colors,
    effort::Effort,
    level::{Interner, Node},
    tree::HyperOctree,
};
use crate::{
    codec::dxt1::{self, Endpoints, Order, SELECTOR_BITS},
    geometry::Paint,
};

/// A brick's colours are split among more blocks until their mean squared error, summed over R, G and B, is
/// at most this. It equals a PSNR of 40 dB.
const MAX_MEAN_SQUARED_ERROR: u32 = 20;
/// A group of fewer voxels than this is never split, since a second block would cost more than it gains.
const MIN_SPLIT_VOXELS: usize = 6;

/// How one voxel's colour is encoded.
struct Fit {
    endpoints: Endpoints,
    selector: u32,
    squared_error: u32,
}

impl HyperOctree {
    /// Returns a copy of the tree with DXT1 colour, and its squared error summed over the voxels of all frames.
    pub fn with_dxt1(&self, _effort: Effort) -> (Self, f64) {
        let (bricks, sort) = (&self.levels[0], self.sort);
        let paints = |id: u32| {
            bricks
                .node(id)
                .items
                .iter()
                .map(|&color_index| self.colors.paint(color_index))
                .collect::<Vec<_>>()
        };
        let ids = || (0..bricks.len() as u32).into_par_iter();
        // Most bricks need only one block, and for those the sort order makes no difference.
        let single_blocks: Vec<Option<Endpoints>> = ids().map(|id| fit_single_block(&paints(id))).collect();
        let split = |order| {
            let fit = |id: u32| {
                if single_blocks[id as usize].is_some() {
                    Vec::new()
                } else {
                    fit_multiple_blocks(&paints(id), order)
                }
            };
            ids().map(fit).collect::<Vec<_>>()
        };
        let uses = self.brick_uses();
        let error = |fits: &[Fit], uses: u64| {
            fits.iter().map(|fit| f64::from(fit.squared_error)).sum::<f64>() * uses as f64
        };
        let split = sort
            .best(split, |fits| -fits.iter().zip(&uses).map(|(fits, &uses)| error(fits, uses)).sum::<f64>());

        let mut blocks = IndexSet::with_hasher(FxBuildHasher);
        let mut total_error = 0.0;
        let mut levels: Vec<Interner> = self.levels.iter().map(|_| Interner::default()).collect();
        let mut new_ids = Vec::new();
        for (id, fits) in (0..).zip(split) {
            let fits = single_blocks[id as usize].map_or(fits, |endpoints| quantise(endpoints, &paints(id)));
            total_error += error(&fits, uses[id as usize]);
            let color_index =
                |fit: &Fit| (blocks.insert_full(fit.endpoints).0 as u32) << SELECTOR_BITS | fit.selector;
            new_ids.push(levels[0].intern(Node {
                items: &fits.iter().map(color_index).collect::<Vec<_>>(),
                ..bricks.node(id)
            }));
        }
        // Quantising can make similar bricks equal, and their ancestors too, so every level is deduplicated
        // again.
        for (level, interner) in self.levels.iter().zip(&mut levels).skip(1) {
            let remap = |node: Node| {
                interner.intern(Node {
                    items: &node.items.iter().map(|&id| new_ids[id as usize]).collect::<Vec<_>>(),
                    ..node
                })
            };
            new_ids = level.nodes().map(remap).collect();
        }
        let tree = Self {
            levels: levels.into_iter().map(|interner| interner.level).collect(),
            roots: self.roots.iter().map(|&root| new_ids[root as usize]).collect(),
            frames: self.frames.clone(),
            colors: Colors::Dxt1(blocks.into_iter().collect()),
            bounds: self.bounds,
            materials: self.materials.clone(),
            sort,
        };
        (tree, total_error)
    }
}

/// Encodes each paint as the nearest of the four colours of `endpoints`.
fn quantise(endpoints: Endpoints, paints: &[Paint]) -> Vec<Fit> {
    let palette = endpoints.paints();
    paints
        .iter()
        .map(|&paint| dxt1::nearest(&palette, paint))
        .map(|(selector, squared_error)| Fit { endpoints, selector, squared_error })
        .collect()
}

/// Fits one block to all of `paints`. Returns `None` if their materials differ, or if the error is too large.
fn fit_single_block(paints: &[Paint]) -> Option<Endpoints> {
    let mut sorted = paints.to_vec();
    sorted.sort_unstable();
    if paints.is_empty() || paints.iter().any(|paint| paint.material != paints[0].material) {
        return None;
    }
    let endpoints = Endpoints::fit(&sorted);
    let error: u32 = quantise(endpoints, paints).iter().map(|fit| fit.squared_error).sum();
    (error <= MAX_MEAN_SQUARED_ERROR * paints.len() as u32 || paints.len() < MIN_SPLIT_VOXELS)
        .then_some(endpoints)
}

/// Sorts the paints, and halves the list until one block fits each part. Each paint then picks the best of
/// those blocks that has its material.
fn fit_multiple_blocks(paints: &[Paint], order: Order) -> Vec<Fit> {
    let mut sorted = paints.to_vec();
    sorted.sort_by_cached_key(|&paint| order.key(paint));
    let mut pending: Vec<_> = sorted.chunk_by(|a, b| a.material == b.material).collect();
    let mut blocks = Vec::new();
    while let Some(part) = pending.pop() {
        match (part.len() < paints.len()).then(|| fit_single_block(part)).flatten() {
            Some(endpoints) => blocks.push((endpoints, endpoints.paints())),
            None => pending.extend(<[_; 2]>::from(part.split_at(part.len() / 2))),
        }
    }
    let best = |&paint: &Paint| {
        let fits =
            blocks.iter().filter(|block| block.0.material == paint.material).map(|(endpoints, palette)| {
                let (selector, squared_error) = dxt1::nearest(palette, paint);
                Fit { endpoints: *endpoints, selector, squared_error }
            });
        fits.min_by_key(|fit| fit.squared_error).expect("its own part has a block")
    };
    paints.iter().map(best).collect()
}
