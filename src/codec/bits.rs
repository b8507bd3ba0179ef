//! Bit fields packed into 32-bit words, lowest bit first. A field may straddle two words.

/// The width in bits of an index into `count` items: `ceil(log2(count))`.
pub fn index_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

/// The width in bits of the narrowest field that holds `value`.
pub fn value_bits(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

/// Mirrors the slot `x + 4 y + 16 z` of a 4 x 4 x 4 block. Bits 0, 1 and 2 of `flips` mirror x, y and z, and
/// higher bits are ignored.
pub fn flip_slot(slot: u32, flips: u32) -> u32 {
    slot ^ (3 * (flips & 1 | (flips & 2) << 1 | (flips & 4) << 2))
}

/// Appends bit fields to a list of words. The first field starts a new word.
pub struct BitWriter<'a> {
    words: &'a mut Vec<u32>,
    /// The number of unused bits in the last word.
    free_bits: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(words: &'a mut Vec<u32>) -> Self {
        Self { words, free_bits: 0 }
    }

    /// Goes on from the position `end` if that is in the last word, and otherwise starts a new word.
    pub fn resume(words: &'a mut Vec<u32>, end: u64) -> Self {
        let free_bits = 32 * words.len() as u64 - end;
        Self { words, free_bits: if free_bits < 32 { free_bits as u32 } else { 0 } }
    }

    /// The number of bits before the next field.
    pub fn position(&self) -> u64 {
        32 * self.words.len() as u64 - u64::from(self.free_bits)
    }

    /// Appends whole words after any padding, and returns the address of the first.
    pub fn push_words<const N: usize>(&mut self, words: [u32; N]) -> u32 {
        self.free_bits = 0;
        self.words.extend(words);
        (self.words.len() - N) as u32
    }

    /// Appends fields, each given as its value and its width.
    pub fn extend(&mut self, fields: impl Iterator<Item = (u32, u32)>) {
        fields.for_each(|(value, width)| self.push(value, width));
    }

    /// Appends `value` as a field of `width` bits. The value must fit, and `width` is at most 32.
    pub fn push(&mut self, value: u32, width: u32) {
        let shifted = u64::from(value) << (32 - self.free_bits);
        if let Some(last) = self.words.last_mut() {
            *last |= shifted as u32;
        }
        if width > self.free_bits {
            self.words.push((shifted >> 32) as u32);
            self.free_bits += 32;
        }
        self.free_bits -= width;
    }
}

/// Reads the field of `width` bits that starts `offset` bits into `words`.
#[cfg(test)]
pub fn read(words: &[u32], offset: u32, width: u32) -> u32 {
    let bit = |at: u32| words[at as usize / 32] >> (at % 32) & 1;
    (0..width).map(|n| bit(offset + n) << n).sum()
}
