//! A range coder for bits and for small symbols. constriction, which codes the colours of meshes, would divide for each
//! of a chunk's tens of millions of bits.

use std::hint::select_unpredictable;

/// The precision of a bit's probability.
pub const PROBABILITY_BITS: u32 = 12;
/// The precision of a symbol's probability.
pub const CDF_BITS: u32 = 15;
pub const SYMBOLS: usize = 16;
/// The range never stays below this: a word is shifted out, or in, to make it larger.
const MIN_RANGE: u64 = 1 << 32;

/// For each symbol, the summed probability of those before it. The sums rise strictly, from 0.
pub type Cdf = [i16; SYMBOLS];

/// Either direction of the coder. Each call takes the value to write, which a decoder ignores, and returns the value
/// that was written or read. So one piece of code serves as both the encoder and the decoder of a model.
pub trait RangeCoder {
    /// Codes a bit. `one` is the probability that it is set, from 1 to 4095.
    fn bit(&mut self, one: u32, bit: bool) -> bool;

    fn symbol(&mut self, cdf: &Cdf, symbol: u32) -> u32;

    /// Codes up to 24 bits whose values are all equally likely.
    fn uniform(&mut self, width: u32, value: u32) -> u32;
}

pub struct Encoder {
    /// The low end of the range, below the words that are written already.
    low: u64,
    range: u64,
    words: Vec<u32>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { low: 0, range: u64::MAX, words: Vec::new() }
    }

    /// Ends with a number in the range that has many trailing zeros. They are left out, since the decoder supplies them.
    pub fn finish(mut self) -> Vec<u8> {
        self.narrow(self.low.wrapping_neg() % MIN_RANGE, 1);
        let mut bytes: Vec<u8> = self.words.into_iter().flat_map(u32::to_be_bytes).collect();
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        bytes
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        let (low, has_carry) = self.low.overflowing_add(offset);
        (self.low, self.range) = (low, range);
        if has_carry {
            self.carry();
        }
        if range < MIN_RANGE {
            self.words.push((low >> 32) as u32);
            (self.low, self.range) = (low << 32, range << 32);
        }
    }

    #[cold]
    fn carry(&mut self) {
        for word in self.words.iter_mut().rev() {
            *word = word.wrapping_add(1);
            if *word != 0 {
                break;
            }
        }
    }
}

impl RangeCoder for Encoder {
    #[inline(always)]
    fn bit(&mut self, one: u32, bit: bool) -> bool {
        let (offset, range) = part_of_bit(self.range, one, bit);
        self.narrow(offset, range);
        bit
    }

    #[inline(always)]
    fn symbol(&mut self, cdf: &Cdf, symbol: u32) -> u32 {
        let (offset, range) = part_of_symbol(self.range, cdf, symbol);
        self.narrow(offset, range);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, width: u32, value: u32) -> u32 {
        let unit = self.range >> width;
        self.narrow(u64::from(value) * unit, unit);
        value
    }
}

/// Decodes any bytes into some values, and reads zeros past their end. Its callers check what the values mean.
pub struct Decoder<'a> {
    /// The coded number, less the low end of the range.
    code: u64,
    range: u64,
    bytes: std::slice::Iter<'a, u8>,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { code: 0, range: u64::MAX, bytes: bytes.iter() };
        decoder.read_word();
        decoder.read_word();
        decoder
    }

    fn read_word(&mut self) {
        let word = u32::from_be_bytes([(); 4].map(|()| *self.bytes.next().unwrap_or(&0)));
        self.code = self.code << 32 | u64::from(word);
    }

    #[inline(always)]
    fn narrow(&mut self, offset: u64, range: u64) {
        (self.code, self.range) = (self.code - offset, range);
        if range < MIN_RANGE {
            self.range <<= 32;
            self.read_word();
        }
    }

    /// Which of `2^width` equal parts of the range holds the code.
    #[inline(always)]
    fn quantile(&self, width: u32) -> u64 {
        (self.code / (self.range >> width)).min((1 << width) - 1)
    }
}

impl RangeCoder for Decoder<'_> {
    #[inline(always)]
    fn bit(&mut self, one: u32, _: bool) -> bool {
        let bit = self.code < part_of_bit(self.range, one, true).1;
        let (offset, range) = part_of_bit(self.range, one, bit);
        self.narrow(offset, range);
        bit
    }

    #[inline(always)]
    fn symbol(&mut self, cdf: &Cdf, _: u32) -> u32 {
        let quantile = self.quantile(CDF_BITS) as i16;
        let symbol = u32::from(cdf.iter().map(|&sum| u16::from(sum <= quantile)).sum::<u16>()) - 1;
        let (offset, range) = part_of_symbol(self.range, cdf, symbol);
        self.narrow(offset, range);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, width: u32, _: u32) -> u32 {
        let (value, unit) = (self.quantile(width), self.range >> width);
        self.narrow(value * unit, unit);
        value as u32
    }
}

/// The start and the length of the part of `range` that stands for a bit.
#[inline(always)]
fn part_of_bit(range: u64, one: u32, bit: bool) -> (u64, u64) {
    let bound = (range >> PROBABILITY_BITS) * u64::from(one);
    (select_unpredictable(bit, 0, bound), select_unpredictable(bit, bound, range - bound))
}

/// The start and the length of the part of `range` that stands for a symbol.
#[inline(always)]
fn part_of_symbol(range: u64, cdf: &Cdf, symbol: u32) -> (u64, u64) {
    let [start, next] = [symbol, symbol + 1].map(|symbol| cdf[symbol as usize % SYMBOLS] as u64);
    // After the last symbol, `next` has wrapped around to 0.
    let (unit, length) = (range >> CDF_BITS, next.wrapping_sub(start) % (1 << CDF_BITS));
    (start * unit, length * unit)
}
