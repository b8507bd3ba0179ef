//! The thesis's tables, for any asset.

use std::{collections::BTreeMap, time::Instant};

use anyhow::Result;
use serde::Serialize;

use super::{
    Layout, Packed,
    dxt1::{Blocks, Order},
    hyper::HyperOctree,
    packed::NoRoom,
};
use crate::choice::Choice;

/// Baselines are not built past this. A grid's size is known all the same.
const MAX_BASELINE_BYTES: u64 = 1 << 30;

#[derive(Serialize)]
pub struct Comparison {
    pub layouts: BTreeMap<Layout, Measure>,
    pub psnr: BTreeMap<Order, f64>,
    /// The order that the DXT1 layouts use.
    pub order: Order,
    pub blocks: BlockCounts,
    pub hyper_dxt1: Compressed,
}

#[derive(Default, Serialize)]
pub struct Measure {
    pub gpu_bytes: Option<u64>,
    /// From the tree to the layout's words, the colours of the one order included.
    pub build_ms: Option<f64>,
    /// The words that each frame adds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<u32>>,
    /// Why it was not built.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

#[derive(Serialize)]
pub struct BlockCounts {
    pub original: u64,
    pub reduced: usize,
}

#[derive(Serialize)]
pub struct Compressed {
    pub gpu_bytes: u64,
    pub psnr: f64,
}

impl Comparison {
    pub const STEPS: usize = 13;

    /// `on_step` is told of each order and each layout.
    pub fn of(tree: &HyperOctree, on_step: impl Fn()) -> Result<Self> {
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
        let measures = Layout::ALL.iter().map(|&layout| (layout, measure(tree, layout, &blocks, blocks_ms)));
        let layouts = measures.inspect(|_| on_step()).collect();
        let (compressed, compressed_psnr) = tree.with_dxt1(tree.sort);
        Ok(Self {
            layouts,
            psnr,
            order: blocks.order,
            blocks: BlockCounts { original: blocks.original_count, reduced: blocks.blocks.len() },
            hyper_dxt1: Compressed { gpu_bytes: compressed.gpu_bytes()?, psnr: compressed_psnr },
        })
    }
}

fn measure(tree: &HyperOctree, layout: Layout, blocks: &Blocks, blocks_ms: f64) -> Measure {
    let room = if layout == Layout::Hyper { Packed::MAX_BYTES } else { MAX_BASELINE_BYTES };
    let (packed, ms) = timed(|| layout.pack_with(tree, room, || blocks));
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

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64() * 1e3)
}
