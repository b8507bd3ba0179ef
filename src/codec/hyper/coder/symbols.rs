//! Adaptive models of symbols of up to four bits. With quick effort a symbol is one step of the range coder, and its
//! distribution adapts as in AV1. Otherwise it is coded bit by bit, with mixing.

use super::{
    model::{Model, combine, hash},
    range::{CDF_BITS, Cdf, RangeCoder, SYMBOLS},
};
use crate::codec::hyper::effort::Effort;

pub const SYMBOL_BITS: u32 = SYMBOLS.ilog2();
/// Contexts are hashed into a table of `2^TABLE_BITS` distributions.
const TABLE_BITS: u32 = 14;
/// A distribution moves by at least `2^-MAX_SHIFT` of the way towards each symbol. It starts faster.
const MAX_SHIFT: u32 = 7;

/// For each symbol, the distribution in which it is as certain as it can be.
static CERTAIN: [Cdf; SYMBOLS] = {
    let (mut table, mut index) = ([[0; _]; _], 0);
    while index < SYMBOLS * SYMBOLS {
        let (symbol, sum) = (index / SYMBOLS, index % SYMBOLS);
        table[symbol][sum] = (sum + if sum > symbol { (1 << CDF_BITS) - SYMBOLS } else { 0 }) as i16;
        index += 1;
    }
    table
};

/// A distribution for each context.
pub struct Distributions {
    cdfs: Vec<Cdf>,
    /// How many symbols each has seen.
    seen: Vec<u8>,
}

impl Distributions {
    pub fn new() -> Self {
        let even = std::array::from_fn(|symbol| (symbol << (CDF_BITS - SYMBOL_BITS)) as i16);
        Self { cdfs: vec![even; 1 << TABLE_BITS], seen: vec![0; 1 << TABLE_BITS] }
    }

    /// Codes a symbol, and learns from it.
    #[inline(always)]
    pub fn symbol(&mut self, coder: &mut impl RangeCoder, context: u32, symbol: u32) -> u32 {
        let slot = hash(context, TABLE_BITS);
        let (cdf, seen) = (&mut self.cdfs[slot], &mut self.seen[slot]);
        let symbol = coder.symbol(cdf, symbol);
        let shift = (u32::from(*seen) + 2).ilog2().min(MAX_SHIFT);
        let target = &CERTAIN[symbol as usize % SYMBOLS];
        *cdf = std::array::from_fn(|index| cdf[index] + ((target[index] - cdf[index]) >> shift));
        *seen = seen.saturating_add(1);
        symbol
    }
}

/// A model of one kind of symbol, which has `N` contexts. With quick effort, only the first counts.
pub enum SymbolModel<const N: usize> {
    Quick(Distributions),
    Thorough(Model<N>),
}

impl<const N: usize> SymbolModel<N> {
    pub fn new(effort: Effort) -> Self {
        match effort {
            Effort::Quick => Self::Quick(Distributions::new()),
            Effort::Thorough => Self::Thorough(Model::new(effort)),
        }
    }

    /// Codes a value of `width` bits, at most `SYMBOL_BITS`.
    #[inline(always)]
    pub fn symbol(&mut self, coder: &mut impl RangeCoder, contexts: [u32; N], width: u32, value: u32) -> u32 {
        let symbol = value % (1 << width);
        match self {
            Self::Quick(model) => model.symbol(coder, contexts[0], symbol) % (1 << width),
            Self::Thorough(model) => model.bits(coder, contexts, width, symbol),
        }
    }

    /// Codes a value of up to 16 bits, as symbols from its top down.
    #[inline]
    pub fn wide(
        &mut self,
        coder: &mut impl RangeCoder,
        contexts: [u32; N],
        mut width: u32,
        value: u32,
    ) -> u32 {
        let (mut prefix, top) = (1, 1 << width);
        while width > 0 {
            let step = (width - 1) % SYMBOL_BITS + 1;
            width -= step;
            let contexts = contexts.map(|context| combine(context, prefix));
            prefix = prefix << step | self.symbol(coder, contexts, step, value >> width);
        }
        prefix - top
    }
}
