//! Measures a voxel asset in every layout and colour order, as the tables of the Hyper Octree thesis do.

use std::{collections::BTreeMap, time::Instant};

use anyhow::Result;
use serde::Serialize;

use super::{
    baseline::blocks::Blocks,
    dxt1::{self, Order},
    hyper::{Effort, HyperOctree, Sequence},
    layout::Layout,
    packed::NoRoom,
};
use crate::choice::Choice;

/// A baseline that is larger than this is not built. A dense grid's size is still reported.
const MAX_BASELINE_BYTES: u64 = 1 << 30;

/// The figures that `voxreel compare` prints for a voxel asset.
#[derive(Serialize)]
pub struct Comparison {
    pub layouts: BTreeMap<Layout, Measure>,
    /// The PSNR in dB of the baselines' DXT1 colour, for each sort order.
    pub psnr: BTreeMap<Order, f64>,
    /// The order that the DXT1 layouts use.
    pub order: Order,
    pub blocks: BlockCounts,
    pub hyper_dxt1: Compressed,
}

/// The size and the build time of one layout.
#[derive(Default, Serialize)]
pub struct Measure {
    pub gpu_bytes: Option<u64>,
    /// The time to convert the tree to this layout, including DXT1 compression in the chosen order.
    pub build_ms: Option<f64>,
    /// For the octree baselines, the number of words that each frame adds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<u32>>,
    /// Why the layout could not be built.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// The number of DXT1 blocks before and after deduplication.
#[derive(Serialize)]
pub struct BlockCounts {
    pub original: u64,
    pub reduced: usize,
}

/// The size and the PSNR of the `hyper` layout with DXT1 colour.
#[derive(Serialize)]
pub struct Compressed {
    pub gpu_bytes: u64,
    pub psnr: f64,
}

impl Comparison {
    /// The steps of work in [`Self::of`]: seven orders, five layouts, and lastly `hyper` with DXT1.
    pub const STEPS: usize = 13;

    /// Measures `sequence`. `hyper` is the sum of its chunks, as it is on the GPU, while each baseline is one piece.
    /// `on_step` is called after each order and each layout.
    pub fn of(sequence: &Sequence, on_step: impl Fn()) -> Result<Self> {
        let tree = &*sequence.whole()?;
        let (mut psnr, mut best) = (BTreeMap::new(), None::<(Blocks, f64)>);
        for order in Order::all() {
            let (blocks, ms) = timed(|| Blocks::encode(tree, order));
            psnr.insert(order, blocks.psnr);
            if tree.sort.allows(order) && best.as_ref().is_none_or(|(best, _)| blocks.psnr > best.psnr) {
                best = Some((blocks, ms));
            }
            on_step();
        }
        let (blocks, blocks_ms) = best.expect("an order is allowed");
        let measures = Layout::ALL.iter().map(|&layout| match layout {
            Layout::Hyper => (layout, measure_chunks(sequence)),
            _ => (layout, measure_baseline(tree, layout, &blocks, blocks_ms)),
        });
        let layouts = measures.inspect(|_| on_step()).collect();
        let (mut gpu_bytes, mut squared_error) = (0, 0.0);
        for chunk in 0..sequence.chunk_count() {
            let chunk = sequence.tree(chunk)?;
            let (lossy, error) = chunk.with_dxt1(Effort::of(&chunk, sequence.frames().len()));
            gpu_bytes += lossy.gpu_bytes()?;
            squared_error += error;
        }
        Ok(Self {
            layouts,
            psnr,
            order: blocks.order,
            blocks: BlockCounts { original: blocks.original_count, reduced: blocks.blocks.len() },
            hyper_dxt1: Compressed { gpu_bytes, psnr: dxt1::psnr(squared_error / tree.voxel_count() as f64) },
        })
    }
}

fn measure_chunks(sequence: &Sequence) -> Measure {
    let sum = (0..sequence.chunk_count()).try_fold((0, 0.0), |(bytes, ms), chunk| {
        let tree = sequence.tree(chunk)?;
        let (more_bytes, more_ms) = timed(|| tree.gpu_bytes());
        anyhow::Ok((bytes + more_bytes?, ms + more_ms))
    });
    match sum {
        Ok((bytes, ms)) => Measure { gpu_bytes: Some(bytes), build_ms: Some(ms), ..Measure::default() },
        Err(error) => Measure { error: Some(error.to_string()), ..Measure::default() },
    }
}

fn measure_baseline(tree: &HyperOctree, layout: Layout, blocks: &Blocks, blocks_ms: f64) -> Measure {
    let (packed, ms) = timed(|| layout.pack_with(tree, MAX_BASELINE_BYTES, || blocks));
    match packed {
        Ok(packed) => Measure {
            gpu_bytes: Some(packed.bytes()),
            build_ms: Some(
                ms + if matches!(layout, Layout::Thesis | Layout::GridDxt) { blocks_ms } else { 0.0 },
            ),
            nodes: matches!(layout, Layout::Svo | Layout::Thesis).then(|| packed.frame_lengths()),
            error: None,
        },
        Err(error) => match error.downcast_ref::<NoRoom>() {
            Some(&NoRoom { needed, .. }) if matches!(layout, Layout::Grid | Layout::GridDxt) => {
                Measure { gpu_bytes: Some(needed), ..Measure::default() }
            }
            _ => Measure { error: Some(error.to_string()), ..Measure::default() },
        },
    }
}

/// Runs `work`, and returns its result with the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64() * 1e3)
}
