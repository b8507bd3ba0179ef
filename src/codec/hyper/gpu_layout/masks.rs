//! The geometry of the bricks: bare 64-bit masks, and the 16-bit references that sectors hold to them.
//!
//! ```text
//!              15  14  13     12    11      10 9        0
//! reference   | z | y | x | reused | rotation |  offset  |
//! ```
//!
//! The most frequent masks are in the asset's *mask table*, where they overlap (`chain.rs`). A reference to one
//! has a rotation of 1, 2 or 3, and its offset is the address of the mask. A slot is first mirrored by the
//! flips, and then its axes are shifted round that many times, so a stored mask stands for 24 images.
//!
//! Any other mask is *local*. Its rotation is 0, and its offset counts words back from the sector. It is written again
//! when a sector is too far from the last copy, so references stay short in an asset of any size.
//!
//! `reused` is for `--view reuse`. It says that an earlier frame has this brick, in the same colours.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    super::{
        level::Level,
        mirror::{MirroredRef, mirror_images},
    },
    chain,
};
use crate::{
    codec::bits::{BitWriter, flip_slot},
    constants::{
        HYPER_MASK_WORDS, HYPER_MAX_OFFSET, HYPER_REFERENCE_BITS, HYPER_REUSED_FLAG, HYPER_ROTATION_SHIFT,
    },
};

/// The number of ways to mirror a mask, and of its images under the three rotations as well.
const FLIPS: usize = 8;
const IMAGES: usize = 3 * FLIPS;

/// How a brick's slots map to those of the mask that is stored for it.
#[derive(Clone, Copy, Default)]
pub struct Orientation {
    pub flips: u32,
    pub rotation: u32,
}

impl Orientation {
    pub fn stored_slot(self, slot: u32) -> u32 {
        let slot = flip_slot(slot, self.flips);
        (slot << 6 | slot) >> (2 * self.rotation) & 63
    }
}

/// Where each brick's mask is stored.
pub struct Masks {
    masks: IndexSet<u64, FxBuildHasher>,
    /// For each brick, the index of its mask in `masks`.
    of_bricks: Vec<u32>,
    /// For each mask, the address of its last copy, if any. A local mask has the default orientation.
    places: Vec<(Option<u32>, Orientation)>,
}

impl Masks {
    /// Appends the mask table to `words`, as far as references reach.
    pub fn append_table(bricks: &Level, sectors: &Level, words: &mut Vec<u32>) -> Self {
        let mut masks = IndexSet::with_capacity_and_hasher(bricks.len(), FxBuildHasher);
        let of_bricks: Vec<u32> =
            bricks.nodes().map(|brick| masks.insert_full(brick.mask).0 as u32).collect();
        let mut uses = vec![0; masks.len()];
        for &brick in sectors.items() {
            uses[of_bricks[MirroredRef(brick).target() as usize] as usize] += 1;
        }
        let room = ((HYPER_MAX_OFFSET + HYPER_MASK_WORDS) as usize).saturating_sub(words.len());
        // A mask seldom takes fewer than a word and a quarter.
        let table = fill(&most_used(masks.iter().copied().zip(uses), 4 * room / 5), room);

        let mut places = vec![(None, Orientation::default()); masks.len()];
        for (address, &[low, high]) in (words.len() as u32..).zip(table.array_windows()) {
            for (index, image) in images(u64::from(high) << 32 | u64::from(low)).iter().enumerate() {
                if let Some(mask) = masks.get_index_of(image) {
                    let (flips, rotation) = ((index % FLIPS) as u32, (index / FLIPS) as u32 + 1);
                    places[mask] = (Some(address), Orientation { flips, rotation });
                }
            }
        }
        words.extend(table);
        Self { masks, of_bricks, places }
    }

    pub fn orientation(&self, brick: u32) -> Orientation {
        self.places[self.of_bricks[brick as usize] as usize].1
    }

    pub fn is_local(&self, brick: u32) -> bool {
        self.orientation(brick).rotation == 0
    }

    /// Writes a brick's mask, unless a sector at any address up to `last_sector` can reach a copy of it.
    pub fn bring_within_reach(&mut self, brick: u32, last_sector: u32, bits: &mut BitWriter) {
        let mask = self.of_bricks[brick as usize] as usize;
        let is_far = |address| last_sector - address > HYPER_MAX_OFFSET;
        if self.is_local(brick) && self.places[mask].0.is_none_or(is_far) {
            self.places[mask].0 = Some(bits.push_words(halves(self.masks[mask])));
        }
    }

    /// The reference to a brick from the sector at the address `sector`. The brick's mask must be within reach.
    pub fn reference(&self, brick: MirroredRef, sector: u32, is_reused: bool) -> u32 {
        let (address, Orientation { flips, rotation }) =
            self.places[self.of_bricks[brick.target() as usize] as usize];
        let address = address.expect("the mask is written");
        MirroredRef::new(0, brick.flips() ^ flips).0 >> (u32::BITS - HYPER_REFERENCE_BITS)
            | (u32::from(is_reused) * HYPER_REUSED_FLAG)
            | rotation << HYPER_ROTATION_SHIFT
            | if rotation == 0 { sector - address } else { address }
    }
}

/// Returns at most `count` masks, the most used first, of which none is an image of another.
fn most_used(masks: impl Iterator<Item = (u64, u64)>, count: usize) -> Vec<u64> {
    // Mirror images are merged already, so at most three of the masks are images of each other.
    let mut masks: Vec<_> = masks.map(|(mask, uses)| (Reverse(uses), mask)).collect();
    if masks.len() > 3 * count {
        masks.select_nth_unstable(3 * count);
        masks.truncate(3 * count);
    }
    let least_image = |mask| images(mask).into_iter().fold(mask, u64::min);
    let mut masks: Vec<_> =
        masks.into_iter().map(|(Reverse(uses), mask)| (least_image(mask), uses)).collect();
    masks.sort_unstable();
    let merge = |same: &[(u64, u64)]| (Reverse(same.iter().map(|mask| mask.1).sum::<u64>()), same[0].0);
    let mut merged: Vec<_> = masks.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
    merged.sort_unstable();
    merged.into_iter().take(count).map(|(_, mask)| mask).collect()
}

/// Overlaps as many of the first masks as fit in `room` words.
fn fill(mut masks: &[u64], room: usize) -> Vec<u32> {
    loop {
        let table = chain::overlap(masks);
        if table.len() <= room {
            return table;
        }
        masks = &masks[..masks.len() * room / table.len()];
    }
}

pub fn halves(mask: u64) -> [u32; 2] {
    [mask as u32, (mask >> 32) as u32]
}

/// The masks that a stored mask stands for, by rotation from 1 and then by flips.
pub fn images(mut mask: u64) -> [u64; IMAGES] {
    // Exchanges the slots in `lower` with those that are `distance` above them.
    let swap = |mask: u64, (lower, distance): (u64, u32)| {
        let differing = (mask ^ mask >> distance) & lower;
        mask ^ differing ^ differing << distance
    };
    // A rotation is two exchanges of axes, each done for one bit of the slot number at a time. The first two
    // here exchange x and y, and the others y and z.
    const SWAPS: [(u64, u32); 4] = [
        (0x0a0a_0a0a_0a0a_0a0a, 3),
        (0x00cc_00cc_00cc_00cc, 6),
        (0x0000_f0f0_0000_f0f0, 12),
        (0x0000_0000_ff00_ff00, 24),
    ];
    let mut images = [0; IMAGES];
    for rotated in images.as_chunks_mut().0 {
        mask = SWAPS.into_iter().rev().fold(mask, swap);
        *rotated = mirror_images(mask);
    }
    images
}
