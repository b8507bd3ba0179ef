//! Adaptive models of single bits. Each context of a bit predicts it from the bits that had that context before, and
//! logistic mixing combines the predictions, as in Mahoney's PAQ. All arithmetic is in integers, so every machine
//! decodes alike.

use super::range::{PROBABILITY_BITS, RangeCoder};
use crate::codec::hyper::effort::Effort;

const CERTAIN: i32 = 1 << PROBABILITY_BITS;
/// Logits are in 256ths, from `-MAX_LOGIT` to `MAX_LOGIT`.
const MAX_LOGIT: i32 = 2047;
/// Each context of a model is hashed into a table of `2^TABLE_BITS` counters. Collisions only cost compression.
const TABLE_BITS: u32 = 16;
/// 2^32 over the golden ratio, which spreads consecutive contexts evenly.
const HASH: u32 = 0x9e37_79b1;
/// A counter is the mean of the bits that it has seen, until there are this many. Then it forgets the older ones.
const MEMORY: u8 = 63;
/// A mixer's weights have this many fractional bits, and start with a sum of `INITIAL_WEIGHT`.
const WEIGHT_BITS: u32 = 16;
const INITIAL_WEIGHT: i32 = 3 << (WEIGHT_BITS - 1);
/// The mixer's learning rate, as a shift.
const LEARNING_SHIFT: u32 = 11;

/// The logistic function, from a logit plus `MAX_LOGIT` to a probability.
static SQUASH: [i16; 2 * MAX_LOGIT as usize + 1] = {
    // These are e^(2047/256) and e^(-1/256). Products are rounded alike everywhere, while `exp` is not.
    let (mut odds_against, step) = (2_969.336_333_5, 0.996_101_369_5);
    let (mut table, mut index) = ([0; _], 0);
    while index < table.len() {
        table[index] = (CERTAIN as f64 / (1.0 + odds_against) + 0.5) as i16;
        odds_against *= step;
        index += 1;
    }
    table
};

/// The inverse of `SQUASH`, from a probability to a logit.
static STRETCH: [i16; CERTAIN as usize] = {
    let (mut table, mut probability, mut index) = ([0; _], 0, 0);
    while probability < table.len() {
        while index + 1 < SQUASH.len() && (SQUASH[index] as usize) < probability {
            index += 1;
        }
        table[probability] = index as i16 - MAX_LOGIT as i16;
        probability += 1;
    }
    table
};

/// How far a counter moves towards a bit, in 32,768ths, by the number of bits that it has seen: `1 / (n + 1.5)`.
static RATES: [i32; MEMORY as usize + 1] = {
    let (mut table, mut seen) = ([0; _], 0);
    while seen < table.len() {
        table[seen] = (1 << 16) / (2 * seen as i32 + 3);
        seen += 1;
    }
    table
};

/// The probability that a bit is set, in 65,536ths.
#[derive(Clone, Copy)]
struct Counter {
    one: u16,
    seen: u8,
}

impl Counter {
    #[inline]
    fn probability(self) -> usize {
        usize::from(self.one >> (u16::BITS - PROBABILITY_BITS))
    }

    #[inline]
    fn learn(&mut self, bit: bool) {
        let (one, target) = (i32::from(self.one), i32::from(bit) * i32::from(u16::MAX));
        self.one = (one + (((target - one) * RATES[usize::from(self.seen)]) >> 15)) as u16;
        self.seen += u8::from(self.seen < MEMORY);
    }
}

/// A model of one kind of bit, which has `N` contexts. With quick effort, only the first context counts.
pub struct Model<const N: usize> {
    /// A table for each context that counts.
    tables: Vec<[Counter; 1 << TABLE_BITS]>,
    weights: [i32; N],
}

impl<const N: usize> Model<N> {
    pub fn new(effort: Effort) -> Self {
        let count = if effort == Effort::Quick { 1 } else { N };
        let table = [Counter { one: 1 << (u16::BITS - 1), seen: 0 }; _];
        Self { tables: vec![table; count], weights: [INITIAL_WEIGHT / N as i32; N] }
    }

    /// Codes a bit, and learns from it.
    #[inline(always)]
    pub fn bit(&mut self, coder: &mut impl RangeCoder, contexts: [u32; N], bit: bool) -> bool {
        let [table] = &mut self.tables[..] else { return self.mixed_bit(coder, contexts, bit) };
        let counter = &mut table[hash(contexts[0], TABLE_BITS)];
        let bit = coder.bit(counter.probability().max(1) as u32, bit);
        counter.learn(bit);
        bit
    }

    /// Codes a value of `width` bits, highest first. Each bit's contexts include the bits above it.
    pub fn bits(&mut self, coder: &mut impl RangeCoder, contexts: [u32; N], width: u32, value: u32) -> u32 {
        let mut prefix = 1;
        for place in (0..width).rev() {
            let contexts = contexts.map(|context| combine(context, prefix));
            prefix = prefix << 1 | u32::from(self.bit(coder, contexts, value >> place & 1 == 1));
        }
        prefix ^ 1 << width
    }

    /// Codes a number below 2^31 as its length in bits, and then the bits below its highest.
    pub fn number(&mut self, coder: &mut impl RangeCoder, contexts: [u32; N], value: u32) -> u32 {
        const LENGTH_BITS: u32 = 5;
        let length = self.bits(coder, contexts, LENGTH_BITS, u32::BITS - value.leading_zeros());
        let Some(width) = length.checked_sub(1) else { return 0 };
        1 << width | self.bits(coder, contexts.map(|context| combine(context, !length)), width, value)
    }

    fn mixed_bit(&mut self, coder: &mut impl RangeCoder, contexts: [u32; N], bit: bool) -> bool {
        let tables = &mut self.tables[..N];
        let slots = contexts.map(|context| hash(context, TABLE_BITS));
        let logits: [i32; N] = std::array::from_fn(|n| STRETCH[tables[n][slots[n]].probability()].into());
        let sum: i64 = (0..N).map(|n| i64::from(self.weights[n]) * i64::from(logits[n])).sum();
        let logit = (sum >> WEIGHT_BITS).clamp((-MAX_LOGIT).into(), MAX_LOGIT.into()) as i32;
        let one = i32::from(SQUASH[(logit + MAX_LOGIT) as usize]);
        let bit = coder.bit(one as u32, bit);
        let error = i32::from(bit) * CERTAIN - one;
        for n in 0..N {
            let step = (logits[n] * error + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT;
            self.weights[n] = self.weights[n].wrapping_add(step);
            tables[n][slots[n]].learn(bit);
        }
        bit
    }
}

/// Makes one context of two.
#[inline]
pub fn combine(first: u32, second: u32) -> u32 {
    (first ^ first >> 15).wrapping_add(1).wrapping_mul(HASH).rotate_left(13).wrapping_add(second)
}

/// The slot of a context in a table of `2^bits`.
#[inline]
pub fn hash(context: u32, bits: u32) -> usize {
    (context.wrapping_mul(HASH) >> (u32::BITS - bits)) as usize
}
