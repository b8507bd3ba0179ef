//! The quantiser for distances. Codes follow a signed square-root curve, so precision is highest at the
//! surface.

use std::ops::RangeInclusive;

use super::block::{BLOCK_SAMPLES, Block};

/// Maps distances from `-band` to `band` onto codes of `bits` bits. Distances beyond the band saturate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantizer {
    /// The width of a code.
    pub bits: u32,
    /// The half-width of the narrow band, in cells: the distance that the highest code stands for.
    pub band: f32,
}

impl Quantizer {
    pub const BITS: RangeInclusive<u32> = 4..=8;
    /// The allowed bands. The narrowest still contains every corner of a cell that the surface crosses.
    pub const BANDS: RangeInclusive<f32> = 1.9..=32.0;

    /// Fills in the defaults. A high-resolution field gets 6 bits instead of 8, because its cells are too
    /// small on screen for the last two bits to show.
    pub fn new(resolution: u32, bits: Option<u32>, band: Option<f32>) -> Self {
        let is_fine = resolution > 256 && band.is_none();
        Self { bits: bits.unwrap_or(if is_fine { 6 } else { 8 }), band: band.unwrap_or(*Self::BANDS.start()) }
    }

    pub(super) fn max_code(self) -> u8 {
        ((1u32 << self.bits) - 1) as u8
    }

    pub(super) fn encode(self, distance: f32) -> u8 {
        let root = (distance.abs() / self.band).min(1.0).sqrt().copysign(distance);
        ((root + 1.0) / 2.0 * f32::from(self.max_code())).round() as u8
    }

    pub(super) fn decode(self, code: u8) -> f32 {
        let root = 2.0 * f32::from(code) / f32::from(self.max_code()) - 1.0;
        root * root.abs() * self.band
    }

    /// Whether a code only says that its sample is at the band's edge or beyond.
    pub(super) fn is_saturated(self, code: u8) -> bool {
        code == 0 || code == self.max_code()
    }

    /// The blocks that lie wholly beyond the band: first `OUTSIDE`, then `INSIDE`.
    pub(super) fn constant_blocks(self) -> Vec<Block> {
        vec![[self.max_code(); BLOCK_SAMPLES], [0; BLOCK_SAMPLES]]
    }
}
