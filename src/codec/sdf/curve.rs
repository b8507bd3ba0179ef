//! Distances as small codes, which are closest together at the surface.

use std::ops::RangeInclusive;

use super::Block;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    pub bits: u32,
    /// The distance of the last code, in cells.
    pub band: f32,
}

impl Curve {
    pub const BITS: RangeInclusive<u32> = 4..=8;
    /// The narrowest still holds every corner of a cell that the surface crosses.
    pub const BANDS: RangeInclusive<f32> = 1.9..=32.0;

    /// A fine field's cells are too small on screen for the last two bits to show.
    pub fn new(resolution: u32, bits: Option<u32>, band: Option<f32>) -> Self {
        let is_fine = resolution > 256 && band.is_none();
        Self { bits: bits.unwrap_or(if is_fine { 6 } else { 8 }), band: band.unwrap_or(*Self::BANDS.start()) }
    }

    pub(super) fn top(self) -> u8 {
        ((1u32 << self.bits) - 1) as u8
    }

    pub(super) fn encode(self, distance: f32) -> u8 {
        let root = (distance.abs() / self.band).min(1.0).sqrt().copysign(distance);
        ((root + 1.0) / 2.0 * f32::from(self.top())).round() as u8
    }

    pub(super) fn decode(self, code: u8) -> f32 {
        let root = 2.0 * f32::from(code) / f32::from(self.top()) - 1.0;
        root * root.abs() * self.band
    }

    pub(super) fn is_saturated(self, code: u8) -> bool {
        code == 0 || code == self.top()
    }

    pub(super) fn constant_blocks(self) -> Vec<Block> {
        vec![[self.top(); 64], [0; 64]]
    }
}
