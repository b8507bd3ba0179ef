//! DXT1 colour for the Hyper Octree: blocks are fitted to each brick, so a voxel needs only its selector.

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{Colors, HyperOctree, Node, level::Interner};
use crate::{
    codec::dxt1::{self, Endpoints, Order, Sort},
    geometry::Paint,
};

/// The mean squared error, summed over R, G and B, at which a brick stops being split. It is 40 dB.
const TOLERANCE: u32 = 20;
/// Fewer voxels than this are not worth two blocks.
const SMALLEST_SPLIT: usize = 6;

/// A voxel's block and selector, and the squared error that leaves.
type Fit = (Endpoints, u32, u32);

impl HyperOctree {
    /// Also returns the PSNR against this tree's colours.
    pub fn with_dxt1(&self, sort: Sort) -> (Self, f64) {
        let bricks = &self.levels[0];
        let paints = |id: u32| {
            bricks.node(id).items.iter().map(|&swatch| self.colors.paint(swatch)).collect::<Vec<_>>()
        };
        let ids = || (0..bricks.len() as u32).into_par_iter();
        // Most bricks need only one block, and for those the order makes no difference.
        let whole: Vec<Option<Endpoints>> = ids().map(|id| one_block(&paints(id))).collect();
        let split = |order| {
            let fit = |id: u32| {
                if whole[id as usize].is_some() { Vec::new() } else { several_blocks(&paints(id), order) }
            };
            ids().map(fit).collect::<Vec<_>>()
        };
        let uses = self.brick_uses();
        let error =
            |fits: &[Fit], uses: u64| fits.iter().map(|fit| f64::from(fit.2)).sum::<f64>() * uses as f64;
        let split = sort
            .best(split, |fits| -fits.iter().zip(&uses).map(|(fits, &uses)| error(fits, uses)).sum::<f64>());

        let mut blocks = IndexSet::with_hasher(FxBuildHasher);
        let mut total_error = 0.0;
        let mut levels: Vec<Interner> = self.levels.iter().map(|_| Interner::default()).collect();
        let mut renamed = Vec::new();
        for (id, fits) in (0..).zip(split) {
            let fits = whole[id as usize].map_or(fits, |endpoints| apply(endpoints, &paints(id)));
            total_error += error(&fits, uses[id as usize]);
            let swatch =
                |&(endpoints, selector, _): &Fit| (blocks.insert_full(endpoints).0 as u32) << 2 | selector;
            renamed.push(
                levels[0]
                    .intern(Node { items: &fits.iter().map(swatch).collect::<Vec<_>>(), ..bricks.node(id) }),
            );
        }
        // Bricks that only differed a little are now equal, and so may be the nodes above them.
        for (level, interner) in self.levels.iter().zip(&mut levels).skip(1) {
            let rename = |node: Node| {
                interner.intern(Node {
                    items: &node.items.iter().map(|&id| renamed[id as usize]).collect::<Vec<_>>(),
                    ..node
                })
            };
            renamed = level.nodes().map(rename).collect();
        }
        let tree = Self {
            levels: levels.into_iter().map(|interner| interner.level).collect(),
            frames: self
                .frames
                .iter()
                .map(|&frame| super::Frame { root: renamed[frame.root as usize], ..frame })
                .collect(),
            colors: Colors::Dxt1(blocks.into_iter().collect()),
            bounds: self.bounds,
            materials: self.materials.clone(),
            sort,
        };
        (tree, dxt1::psnr(total_error / self.voxel_count() as f64))
    }
}

fn apply(endpoints: Endpoints, paints: &[Paint]) -> Vec<Fit> {
    let choices = endpoints.paints();
    paints
        .iter()
        .map(|&paint| dxt1::nearest(&choices, paint))
        .map(|(selector, error)| (endpoints, selector, error))
        .collect()
}

/// A block for all of `paints`, if one is good enough.
fn one_block(paints: &[Paint]) -> Option<Endpoints> {
    let mut sorted = paints.to_vec();
    sorted.sort_unstable();
    if paints.is_empty() || paints.iter().any(|paint| paint.material != paints[0].material) {
        return None;
    }
    let endpoints = Endpoints::fit(&sorted);
    let error: u32 = apply(endpoints, paints).iter().map(|fit| fit.2).sum();
    (error <= TOLERANCE * paints.len() as u32 || paints.len() < SMALLEST_SPLIT).then_some(endpoints)
}

/// Puts the paints in order, and halves them until each part has its block. Each then takes the best of those.
fn several_blocks(paints: &[Paint], order: Order) -> Vec<Fit> {
    let mut sorted = paints.to_vec();
    sorted.sort_by_cached_key(|&paint| order.key(paint));
    let mut pending: Vec<_> = sorted.chunk_by(|a, b| a.material == b.material).collect();
    let mut blocks = Vec::new();
    while let Some(part) = pending.pop() {
        match (part.len() < paints.len()).then(|| one_block(part)).flatten() {
            Some(endpoints) => blocks.push((endpoints, endpoints.paints())),
            None => pending.extend(<[_; 2]>::from(part.split_at(part.len() / 2))),
        }
    }
    let best = |&paint: &Paint| {
        let fits =
            blocks.iter().filter(|block| block.0.material == paint.material).map(|(endpoints, choices)| {
                let (selector, error) = dxt1::nearest(choices, paint);
                (*endpoints, selector, error)
            });
        fits.min_by_key(|fit| fit.2).expect("its own part has a block")
    };
    paints.iter().map(best).collect()
}
