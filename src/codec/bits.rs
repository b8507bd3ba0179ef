//! Bit fields in 32-bit words, lowest bit first. A field may straddle two words.

/// The bits needed to tell `count` things apart.
pub fn index_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

/// Where the slot `x + 4 y + 16 z` of a 4 x 4 x 4 block lies once that is mirrored by the lowest three bits of `flips`.
pub fn flip_slot(slot: u32, flips: u32) -> u32 {
    slot ^ (3 * (flips & 1 | (flips & 2) << 1 | (flips & 4) << 2))
}

/// Appends to a list of words, starting on a fresh one.
pub struct BitWriter<'a> {
    words: &'a mut Vec<u32>,
    free: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(words: &'a mut Vec<u32>) -> Self {
        Self { words, free: 0 }
    }

    /// `value` must fit in `width` bits, at most 32.
    pub fn push(&mut self, value: u32, width: u32) {
        let spread = u64::from(value) << (32 - self.free);
        if let Some(last) = self.words.last_mut() {
            *last |= spread as u32;
        }
        if width > self.free {
            self.words.push((spread >> 32) as u32);
            self.free += 32;
        }
        self.free -= width;
    }
}

#[cfg(test)]
pub fn read(words: &[u32], offset: u32, width: u32) -> u32 {
    let bit = |at: u32| words[at as usize / 32] >> (at % 32) & 1;
    (0..width).map(|n| bit(offset + n) << n).sum()
}
