//! Shares out the GPU memory for assets: what stays resident, and the pool that the rest streams through.

use std::{ops::Range, sync::Arc};

use anyhow::{Context, Result, anyhow};
use glam::UVec2;
use indicatif::HumanCount;
use rayon::prelude::*;

use super::{settings::Settings, sky};
use crate::{
    asset::{Asset, AssetData, Content},
    codec::{Layout, Packed},
    gpu::Device,
    sky::SkyPicture,
};

/// Without a budget, voxels take at most this fraction of the device's memory. Images and other programs need the rest.
const DEFAULT_HEAP_DIVISOR: u64 = 2;
/// Where not everything fits, small assets of one chunk still stay resident, in up to this fraction of the room.
const SMALL_ASSETS_DIVISOR: u64 = 8;
/// Where everything fits, the pool has this fraction to spare, since a file's index only estimates its chunks.
const POOL_SLACK_DIVISOR: u64 = 8;

pub enum Residence {
    /// Uploaded once, at this address.
    Fixed { packed: Arc<Packed>, base: u32 },
    /// Loaded on demand. It has the expected size of each chunk.
    Streamed { chunk_bytes: Vec<u64> },
}

/// The layout of the assets buffer: the fixed assets, then the skies, then the pool.
pub struct MemoryPlan {
    /// One for each asset.
    pub assets: Vec<Residence>,
    /// The size that each sky is uploaded at. The unlit views have none.
    pub sky_sizes: Vec<UVec2>,
    /// The size of a sky shader's tables, which follow the skies. It is 0 without one.
    pub sky_table_words: u32,
    /// The pool's addresses. They end the buffer.
    pub pool: Range<u32>,
    pub budget: Budget,
}

/// The memory that content may take, for messages about what does not fit.
#[derive(Clone, Copy)]
pub struct Budget {
    bytes: u64,
    /// The part that is not left for streaming.
    taken: u64,
    /// Whether the device could give more.
    can_grow: bool,
}

/// Packs the assets that are uploaded whole, and measures the others. Assets keep both for the renderer.
pub fn pack_ahead(content: &Content, layout: Layout) -> Result<()> {
    content.assets.iter().try_for_each(|asset| {
        if can_stream(asset, layout) {
            chunk_bytes(asset).map(drop)
        } else {
            asset.packed(layout, Packed::MAX_BYTES).map(drop)
        }
    })
}

impl MemoryPlan {
    /// `graphics_bytes` of overlays and textures, which lie elsewhere, count against the budget too.
    pub fn new(device: &Device, content: &Content, settings: Settings, graphics_bytes: u64) -> Result<Self> {
        let limit = device.max_buffer_bytes().min(Packed::MAX_BYTES);
        let chosen = settings.gpu_memory.filter(|&bytes| bytes < limit + graphics_bytes);
        let mut budget =
            Budget { bytes: chosen.unwrap_or(limit + graphics_bytes), taken: 0, can_grow: chosen.is_some() };
        budget.take("the demo's titles and images need", graphics_bytes)?;

        let (mut assets, mut end) = (Vec::new(), 0_u32);
        for asset in &content.assets {
            if can_stream(asset, settings.layout) {
                assets.push(Residence::Streamed { chunk_bytes: chunk_bytes(asset)? });
                continue;
            }
            // Shaders read a mesh four words at a time, so its base must be a multiple of four.
            let base = if matches!(asset.data, AssetData::Mesh(_)) { end.next_multiple_of(4) } else { end };
            let packed = asset.packed(settings.layout, limit.saturating_sub(4 * u64::from(base)))?;
            let bytes = 4 * u64::from(base - end) + packed.bytes();
            budget.take(&format!("{} cannot stream, and needs", asset.name), bytes)?;
            end = base + packed.words.len() as u32;
            assets.push(Residence::Fixed { packed, base });
        }

        // A sky shrinks to suit the device but never the budget, which must not change the picture.
        let pictures = if settings.shading().is_some() { &content.skies[..] } else { &[] };
        let left = limit - 4 * u64::from(end);
        let sky_sizes = sky::fit(pictures, left.saturating_sub(streamed_bytes(&assets)))
            .or_else(|_| sky::fit(pictures, left - streamed_bytes(&assets).min(left / 2)))?;
        let mut sky_words = 0;
        for (picture, &size) in pictures.iter().zip(&sky_sizes) {
            budget.take(
                &format!("{} cannot stream, and needs", picture.name),
                4 * SkyPicture::word_count(size),
            )?;
            sky_words += SkyPicture::word_count(size) as u32;
        }

        let sky_table_words = sky::table_words(content, settings);
        budget.take("the light of a sky shader needs", 4 * u64::from(sky_table_words))?;

        let by_default = budget.taken + device.local_memory_bytes() / DEFAULT_HEAP_DIVISOR;
        if settings.gpu_memory.is_none() && by_default < budget.bytes {
            (budget.bytes, budget.can_grow) = (by_default, true);
        }
        let voxel_bytes = fix_single_chunks(content, &mut assets, end, budget.room())?;
        budget.taken += voxel_bytes;
        let start = end + (voxel_bytes / 4) as u32 + sky_words + sky_table_words;
        let wanted = streamed_bytes(&assets) + streamed_bytes(&assets) / POOL_SLACK_DIVISOR;
        let pool = start..start + (wanted.min(budget.room()) / 4) as u32;
        Ok(Self { assets, sky_sizes, sky_table_words, pool, budget })
    }
}

fn can_stream(asset: &Asset, layout: Layout) -> bool {
    matches!(asset.data, AssetData::Voxels(_)) && layout == Layout::Hyper
}

/// The size of each chunk of voxels. A lone chunk is packed for that, and a file's index states the size of several.
fn chunk_bytes(asset: &Asset) -> Result<Vec<u64>> {
    let sequence = asset.require_voxels("streaming")?;
    if sequence.chunk_count() == 1 {
        return Ok(vec![asset.packed(Layout::Hyper, Packed::MAX_BYTES)?.bytes()]);
    }
    // A damaged index must not overflow the sums.
    let bytes = |chunk| Ok(sequence.chunk_gpu_bytes(chunk)?.min(2 * Packed::MAX_BYTES));
    (0..sequence.chunk_count())
        .into_par_iter()
        .map(bytes)
        .collect::<Result<_>>()
        .with_context(|| asset.name.clone())
}

fn streamed_bytes(assets: &[Residence]) -> u64 {
    assets.iter().flat_map(Residence::chunk_bytes).sum()
}

/// Makes assets of one chunk fixed, from the address `start` on: all of them if everything fits in `room`, and
/// otherwise the smallest. Returns the bytes that they take.
fn fix_single_chunks(content: &Content, assets: &mut [Residence], start: u32, room: u64) -> Result<u64> {
    let room = if streamed_bytes(assets) <= room { room } else { room / SMALL_ASSETS_DIVISOR };
    let single = |(index, asset): (usize, &Residence)| match asset.chunk_bytes() {
        &[bytes] => Some((bytes, index)),
        _ => None,
    };
    let mut singles: Vec<_> = assets.iter().enumerate().filter_map(single).collect();
    singles.sort_unstable();
    let mut taken = 0;
    for (bytes, index) in singles {
        if taken + bytes <= room {
            let packed = content.assets[index].packed(Layout::Hyper, Packed::MAX_BYTES)?;
            assets[index] = Residence::Fixed { packed, base: start + (taken / 4) as u32 };
            taken += bytes;
        }
    }
    Ok(taken)
}

impl Residence {
    /// A fixed asset's words and their address.
    pub fn fixed(&self) -> Option<(&Packed, u32)> {
        if let Self::Fixed { packed, base } = self { Some((packed, *base)) } else { None }
    }

    /// The expected size of each chunk. A fixed asset has none.
    pub fn chunk_bytes(&self) -> &[u64] {
        if let Self::Streamed { chunk_bytes } = self { chunk_bytes } else { &[] }
    }
}

impl Budget {
    fn room(self) -> u64 {
        self.bytes - self.taken
    }

    /// `subject` starts the message if there is no room, and ends in a verb.
    fn take(&mut self, subject: &str, bytes: u64) -> Result<()> {
        if bytes > self.room() {
            return Err(self.exceeded(subject, bytes));
        }
        self.taken += bytes;
        Ok(())
    }

    /// The error for a picture whose `frames` take `bytes`, or at least that, and do not fit a pool of `pool_bytes`.
    pub fn exceeded_by_frames(
        self,
        frames: &str,
        bytes: u64,
        is_exact: bool,
        pool_bytes: u64,
    ) -> anyhow::Error {
        let subject = format!("showing {frames} needs{}", if is_exact { "" } else { " at least" });
        if bytes <= self.room() {
            let (needed, reserved) = (mebibytes(bytes), mebibytes(pool_bytes));
            return anyhow!(
                "{subject} {needed} of GPU memory, but the index gives {reserved} for all; pack it again"
            );
        }
        self.exceeded(&subject, bytes)
    }

    fn exceeded(self, subject: &str, bytes: u64) -> anyhow::Error {
        let taken = match self.taken {
            0 => String::new(),
            taken => format!(", of which other content takes {}", mebibytes(taken)),
        };
        let advice = if self.can_grow { "raise --gpu-memory" } else { "it can be no larger on this device" };
        let (needed, budget) = (mebibytes(bytes), mebibytes(self.bytes));
        anyhow!("{subject} {needed} of GPU memory, and the budget is {budget}{taken}; {advice}")
    }
}

/// A size in the unit of `--gpu-memory`, rounded up so that it is enough as a value for that.
fn mebibytes(bytes: u64) -> String {
    format!("{} MiB ({} bytes)", (bytes * 1000).div_ceil(1 << 20) as f64 / 1000.0, HumanCount(bytes))
}
