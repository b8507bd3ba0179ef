//! A binary range coder. constriction, which codes the colours of meshes, divides for each symbol that it decodes, and
//! a chunk has tens of millions of one-bit symbols.

/// The precision of probabilities.
pub const PROBABILITY_BITS: u32 = 12;
/// The range never stays below this: a byte is shifted out, or in, until it is larger.
const MIN_RANGE: u32 = 1 << 24;

/// Either direction of the coder. Each call takes the value to write, which a decoder ignores, and returns the value
/// that was written or read. So one piece of code serves as both the encoder and the decoder of a model.
pub trait RangeCoder {
    /// Codes a bit. `one` is the probability that it is set, from 1 to 4095.
    fn bit(&mut self, one: u32, bit: bool) -> bool;

    /// Codes up to 16 bits whose values are all equally likely.
    fn uniform(&mut self, width: u32, value: u32) -> u32;
}

pub struct Encoder {
    /// The low end of the range. Bit 32 is a carry into the bytes that are written already.
    low: u64,
    range: u32,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { low: 0, range: u32::MAX, bytes: Vec::new() }
    }

    /// Ends with a number in the range whose other bytes are zeros, since the decoder supplies those.
    pub fn finish(mut self) -> Vec<u8> {
        self.low = self.low.next_multiple_of(MIN_RANGE.into());
        self.shift();
        self.bytes
    }

    #[inline]
    fn normalise(&mut self) {
        while self.range < MIN_RANGE {
            self.shift();
        }
    }

    fn shift(&mut self) {
        if self.low > u32::MAX.into() {
            for byte in self.bytes.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        self.bytes.push((self.low >> 24) as u8);
        self.low = u64::from((self.low as u32) << 8);
        self.range <<= 8;
    }
}

impl RangeCoder for Encoder {
    #[inline]
    fn bit(&mut self, one: u32, bit: bool) -> bool {
        let bound = (self.range >> PROBABILITY_BITS) * one;
        self.low += u64::from(std::hint::select_unpredictable(bit, 0, bound));
        self.range = std::hint::select_unpredictable(bit, bound, self.range - bound);
        self.normalise();
        bit
    }

    #[inline]
    fn uniform(&mut self, width: u32, value: u32) -> u32 {
        self.range >>= width;
        self.low += u64::from(value * self.range);
        self.normalise();
        value
    }
}

/// Decodes any bytes into some bits, and reads zeros past their end. Its callers check what those bits mean.
pub struct Decoder<'a> {
    /// The coded number, less the low end of the range.
    code: u32,
    range: u32,
    bytes: std::slice::Iter<'a, u8>,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut bytes = bytes.iter();
        let code = u32::from_be_bytes([(); 4].map(|()| *bytes.next().unwrap_or(&0)));
        Self { code, range: u32::MAX, bytes }
    }

    #[inline]
    fn normalise(&mut self) {
        while self.range < MIN_RANGE {
            self.code = self.code << 8 | u32::from(*self.bytes.next().unwrap_or(&0));
            self.range <<= 8;
        }
    }
}

impl RangeCoder for Decoder<'_> {
    #[inline]
    fn bit(&mut self, one: u32, _: bool) -> bool {
        let bound = (self.range >> PROBABILITY_BITS) * one;
        let bit = self.code < bound;
        self.code -= std::hint::select_unpredictable(bit, 0, bound);
        self.range = std::hint::select_unpredictable(bit, bound, self.range - bound);
        self.normalise();
        bit
    }

    #[inline]
    fn uniform(&mut self, width: u32, _: u32) -> u32 {
        self.range >>= width;
        let value = (self.code / self.range).min((1 << width) - 1);
        self.code -= value * self.range;
        self.normalise();
        value
    }
}
