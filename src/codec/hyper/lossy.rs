//! Lossy DXT1 colour for the Hyper Octree.
//!
//! Endpoints are fitted to each brick. Most bricks need one pair, so each voxel stores only a 2-bit selector.

use std::{ops::Range, sync::OnceLock};

use rayon::prelude::*;

use super::{
    colors::{BlockTable, Colors},
    effort::Effort,
    level::{Interner, Node},
    tree::HyperOctree,
};
use crate::{
    codec::dxt1::{self, Endpoints, Order, SELECTOR_BITS, Sort},
    geometry::Paint,
};

/// A brick's colours are split among more blocks until their mean squared error, summed over R, G and B, is
/// at most this. It equals a PSNR of 40 dB.
const MAX_MEAN_SQUARED_ERROR: u32 = 20;
/// A group of fewer voxels than this is never split, since a second block would cost more than it gains.
const MIN_SPLIT_VOXELS: usize = 6;
/// With quick effort, the sort orders are tried on one brick in this many.
const SAMPLE_STEP: usize = 256;
/// Bricks are fitted in parallel, in batches of this many.
const BATCH: usize = 1024;

/// Endpoints with their palette.
type Block = (Endpoints, [Paint; 4]);

/// How one voxel's colour is encoded.
struct Fit {
    endpoints: Endpoints,
    selector: u32,
    squared_error: u32,
}

/// Fits blocks to bricks, one after another. It keeps its lists between them, since a chunk has very many.
struct Fitter {
    effort: Effort,
    order: Order,
    /// The fits of all voxels so far.
    fits: Vec<Fit>,
    paints: Vec<Paint>,
    sorted: Vec<Paint>,
    blocks: Vec<Block>,
}

impl HyperOctree {
    /// Returns a copy of the tree with DXT1 colour, and its squared error summed over the voxels of all frames.
    pub fn with_dxt1(&self, effort: Effort) -> (Self, f64) {
        let uses = self.brick_uses();
        let order = self.best_order(effort, &uses);
        let batches: Vec<Vec<Fit>> =
            self.brick_batches().map(|ids| self.fit_bricks(ids, effort, order)).collect();

        let mut fits = batches.iter().flatten();
        let mut blocks = BlockTable::default();
        let mut levels: Vec<Interner> = self.levels.iter().map(Interner::as_large_as).collect();
        let (mut new_ids, mut items, mut total_error) = (Vec::new(), Vec::new(), 0.0);
        // Neighbouring voxels mostly share a block, which saves looking it up.
        let mut last = (None, 0);
        for (brick, uses) in self.levels[0].nodes().zip(uses) {
            items.clear();
            for fit in fits.by_ref().take(brick.items.len()) {
                if last.0 != Some(fit.endpoints) {
                    last = (Some(fit.endpoints), blocks.insert(fit.endpoints));
                }
                items.push(last.1 << SELECTOR_BITS | fit.selector);
                total_error += f64::from(fit.squared_error) * uses as f64;
            }
            new_ids.push(levels[0].intern(Node { items: &items, ..brick }));
        }
        // Quantising can make similar bricks equal, and their ancestors too, so every level is deduplicated
        // again.
        for (level, interner) in self.levels.iter().zip(&mut levels).skip(1) {
            let remap = |node: Node| {
                items.clear();
                items.extend(node.items.iter().map(|&id| new_ids[id as usize]));
                interner.intern(Node { items: &items, ..node })
            };
            new_ids = level.nodes().map(remap).collect();
        }
        let tree = Self {
            levels: levels.into_iter().map(|interner| interner.level).collect(),
            roots: self.roots.iter().map(|&root| new_ids[root as usize]).collect(),
            frames: self.frames.clone(),
            colors: Colors::Dxt1(blocks.list),
            bounds: self.bounds,
            materials: self.materials.clone(),
            sort: self.sort,
            gpu_shift: OnceLock::new(),
        };
        (tree, total_error)
    }

    /// The order with the least error, among those that the tree's `sort` allows.
    fn best_order(&self, effort: Effort, uses: &[u64]) -> Order {
        if let Sort(Some(order)) = self.sort {
            return order;
        }
        // Most bricks need only one block, and for those the order makes no difference.
        let step = if effort == Effort::Quick { SAMPLE_STEP } else { 1 };
        let split_bricks = |ids: Range<u32>| {
            let mut fitter = Fitter::new(effort, Order::None);
            ids.step_by(step).filter(move |&id| fitter.fit_brick(self, id) > 1)
        };
        let split: Vec<u32> = self.brick_batches().flat_map_iter(split_bricks).collect();
        let error = |&order: &Order| {
            let of_brick = |&id: &u32| {
                let fits = self.fit_bricks(id..id + 1, effort, order);
                fits.iter().map(|fit| u128::from(fit.squared_error)).sum::<u128>()
                    * u128::from(uses[id as usize])
            };
            split.par_iter().map(of_brick).sum::<u128>()
        };
        Order::all().min_by_key(error).expect("there are orders")
    }

    fn brick_batches(&self) -> impl ParallelIterator<Item = Range<u32>> {
        let count = self.levels[0].len();
        (0..count)
            .into_par_iter()
            .step_by(BATCH)
            .map(move |first| first as u32..count.min(first + BATCH) as u32)
    }

    fn fit_bricks(&self, ids: Range<u32>, effort: Effort, order: Order) -> Vec<Fit> {
        let mut fitter = Fitter::new(effort, order);
        ids.for_each(|id| _ = fitter.fit_brick(self, id));
        fitter.fits
    }
}

impl Fitter {
    fn new(effort: Effort, order: Order) -> Self {
        Self { effort, order, fits: Vec::new(), paints: Vec::new(), sorted: Vec::new(), blocks: Vec::new() }
    }

    /// Appends the fits of a brick's voxels, and returns how many blocks they need. If one block does not fit, the paints
    /// are sorted and the list is halved until one fits each part. Each paint then picks the best block of its material.
    fn fit_brick(&mut self, tree: &HyperOctree, id: u32) -> usize {
        let Self { effort, order, fits, paints, sorted, blocks } = self;
        paints.clear();
        paints.extend(tree.levels[0].node(id).items.iter().map(|&item| tree.colors.paint(item)));
        // Most bricks fit one block, so its fits are kept while they are tested.
        let first = fits.len();
        if let Some(block) = fit_block(paints, *effort) {
            fits.extend(paints.iter().map(|&paint| Fit::of(&block, paint)));
            if is_close(paints, || fits[first..].iter().map(|fit| fit.squared_error).sum()) {
                return 1;
            }
            fits.truncate(first);
        }
        blocks.clear();
        sorted.clone_from(paints);
        sorted.sort_by_cached_key(|&paint| order.key(paint));
        for part in sorted.chunk_by(|a, b| a.material == b.material).rev() {
            split(part, part.len() == paints.len(), *effort, blocks);
        }
        fits.extend(paints.iter().map(|&paint| {
            let own = blocks.iter().filter(|block| block.0.material == paint.material);
            own.map(|block| Fit::of(block, paint))
                .min_by_key(|fit| fit.squared_error)
                .expect("its own part has a block")
        }));
        blocks.len()
    }
}

impl Fit {
    #[inline]
    fn of((endpoints, palette): &Block, paint: Paint) -> Self {
        let (selector, squared_error) = dxt1::nearest(palette, paint);
        Self { endpoints: *endpoints, selector, squared_error }
    }
}

/// Appends blocks that fit `paints`. `has_failed` says that one block is known not to.
fn split(paints: &[Paint], has_failed: bool, effort: Effort, blocks: &mut Vec<Block>) {
    let fits = |block: &Block| {
        is_close(paints, || paints.iter().map(|&paint| Fit::of(block, paint).squared_error).sum())
    };
    match (!has_failed).then(|| fit_block(paints, effort)).flatten().filter(fits) {
        Some(block) => blocks.push(block),
        None => {
            let (low, high) = paints.split_at(paints.len() / 2);
            [high, low].into_iter().for_each(|half| split(half, false, effort, blocks));
        }
    }
}

/// Whether a block with this summed error is good enough for `paints`.
fn is_close(paints: &[Paint], error: impl FnOnce() -> u32) -> bool {
    paints.len() < MIN_SPLIT_VOXELS || error() <= MAX_MEAN_SQUARED_ERROR * paints.len() as u32
}

/// Fits one block to all of `paints`, unless their materials differ.
fn fit_block(paints: &[Paint], effort: Effort) -> Option<Block> {
    if paints.is_empty() || paints.iter().any(|paint| paint.material != paints[0].material) {
        return None;
    }
    let endpoints = match effort {
        Effort::Quick => Endpoints::fit_range(paints),
        Effort::Thorough => {
            let mut sorted = paints.to_vec();
            sorted.sort_unstable();
            Endpoints::fit(&sorted)
        }
    };
    Some((endpoints, endpoints.paints()))
}
