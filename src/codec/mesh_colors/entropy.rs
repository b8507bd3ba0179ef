//! Entropy coding of quantised coefficients: run-length coding of zeros, and then a range coder.
//!
//! There are 18 contexts, each with its own static model: edges or faces, times DC differences, zero runs or
//! amplitudes, times Y', Cb or Cr. All streams use the same models, and are coded in parallel.

use anyhow::{Context, Result, anyhow, ensure};
use constriction::stream::{
    Decode, Encode,
    model::{DefaultContiguousCategoricalEntropyModel as Model, DefaultUniformModel},
    queue::{DefaultRangeDecoder, DefaultRangeEncoder},
};
use rayon::prelude::*;

use crate::codec::{
    ByteReader, ByteWriter,
    bytes::{zigzag_decode, zigzag_encode},
};

const CONTEXTS: usize = 18;
/// A number below this is its own token. A larger number is a token for its bit length, followed by its bits
/// below the leading one.
const LITERAL_TOKENS: u32 = 16;
const TOKENS: usize = 36;
/// The sum of a model's fixed-point probabilities.
const PROBABILITY_TOTAL: u32 = 1 << 24;

/// The compressed colours of a whole mesh, as a file stores them.
pub struct CodedColors(pub Vec<u8>);

/// The kind of a coefficient, which selects its contexts.
#[derive(Clone, Copy)]
pub struct CoefficientKind {
    pub is_edge: bool,
    pub channel: usize,
    pub is_dc: bool,
}

impl CoefficientKind {
    /// The contexts for a DC difference, a zero run and an amplitude.
    fn contexts(self) -> [u8; 3] {
        [0, 3, 6].map(|first| 9 * u8::from(self.is_edge) + first + self.channel as u8)
    }
}

/// One range-coded stream. The encoder and the decoder run the same code over the samples, and differ only in
/// their implementation of this trait.
pub trait Stream: Send {
    /// A writer records `coefficient` and returns it. A reader ignores it, and returns the decoded one.
    fn code_coefficient(&mut self, kind: CoefficientKind, coefficient: i32) -> Result<i32>;
}

/// Collects one stream's symbols. They are range-coded later, by [`write()`], once all streams' statistics
/// are known.
#[derive(Default)]
pub struct Writer {
    /// Each symbol's context and value.
    symbols: Vec<(u8, u32)>,
    /// For each channel, the index in `symbols` of the zero run that is being counted. Runs continue across
    /// blocks.
    open_runs: [Option<usize>; 3],
}

impl Stream for Writer {
    fn code_coefficient(&mut self, kind: CoefficientKind, coefficient: i32) -> Result<i32> {
        let [dc, run, amplitude] = kind.contexts();
        if kind.is_dc {
            self.symbols.push((dc, zigzag_encode(coefficient)));
            return Ok(coefficient);
        }
        let run_symbol = *self.open_runs[kind.channel].get_or_insert_with(|| {
            self.symbols.push((run, 0));
            self.symbols.len() - 1
        });
        if coefficient == 0 {
            self.symbols[run_symbol].1 += 1;
        } else {
            self.symbols.push((amplitude, zigzag_encode(coefficient) - 1));
            self.open_runs[kind.channel] = None;
        }
        Ok(coefficient)
    }
}

/// The token for a number, and how many raw bits follow the token.
fn token(number: u32) -> (usize, u32) {
    if number < LITERAL_TOKENS {
        (number as usize, 0)
    } else {
        ((LITERAL_TOKENS + number.ilog2() - LITERAL_TOKENS.ilog2()) as usize, number.ilog2())
    }
}

/// Writes each context's token histogram, and then each stream as a section.
pub fn write(streams: &[Writer], out: &mut ByteWriter) -> Result<()> {
    let mut counts = [[0u32; TOKENS]; CONTEXTS];
    streams
        .iter()
        .flat_map(|stream| &stream.symbols)
        .for_each(|&(context, number)| counts[usize::from(context)][token(number).0] += 1);
    for counts in &counts {
        let used = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        out.varint(used as u32);
        counts[..used].iter().for_each(|&count| out.varint(count));
    }
    let models = counts.iter().map(model).collect::<Result<Vec<_>>>()?;
    let encode = |stream: &Writer| {
        let mut encoder = DefaultRangeEncoder::new();
        for &(context, number) in &stream.symbols {
            let (token, bits) = token(number);
            encoder.encode_symbol(token, models[usize::from(context)].as_view())?;
            if bits > 0 {
                encoder.encode_symbol((number ^ 1 << bits) as usize, DefaultUniformModel::new(1 << bits))?;
            }
        }
        Ok(encoder.into_compressed()?.into_iter().flat_map(u32::to_le_bytes).collect())
    };
    streams
        .par_iter()
        .map(encode)
        .collect::<Result<Vec<Vec<u8>>>>()?
        .iter()
        .for_each(|bytes| out.section(bytes));
    Ok(())
}

/// Builds a model from a histogram. It uses only integers, so that every machine builds the same model. The
/// first token takes the rounding remainder.
fn model(counts: &[u32; TOKENS]) -> Result<Model> {
    let total = counts.iter().copied().map(u64::from).sum::<u64>().max(1);
    let mut probabilities = counts
        .map(|count| 1 + (u64::from(count) * u64::from(PROBABILITY_TOTAL - TOKENS as u32) / total) as u32);
    probabilities[0] += PROBABILITY_TOTAL - probabilities.iter().sum::<u32>();
    Model::from_nonzero_fixed_point_probabilities(probabilities, false)
        .map_err(|()| anyhow!("a model is invalid"))
}

/// Reads the histograms, and builds each context's model.
pub fn read_models(input: &mut ByteReader) -> Result<Vec<Model>> {
    let read_model = |_| {
        let (used, mut counts) = (input.varint()? as usize, [0; TOKENS]);
        for count in counts.get_mut(..used).context("a model has too many tokens")? {
            *count = input.varint()?;
        }
        model(&counts)
    };
    (0..CONTEXTS).map(read_model).collect()
}

/// Decodes one stream.
pub struct Reader<'a> {
    decoder: DefaultRangeDecoder,
    models: &'a [Model],
    /// For each channel, the zeros that remain of its current run, or `None` if the next symbol starts a run.
    zeros: [Option<u32>; 3],
}

impl<'a> Reader<'a> {
    pub fn new(input: &mut ByteReader, models: &'a [Model]) -> Result<Self> {
        let (words, rest) = input.section()?.as_chunks();
        ensure!(rest.is_empty(), "a stream of colours is cut short");
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        Ok(Self { decoder: DefaultRangeDecoder::from_compressed(words)?, models, zeros: [None; 3] })
    }

    fn read_value(&mut self, context: u8) -> Result<u32> {
        let damaged = |_| anyhow!("a stream of colours is damaged");
        let token =
            self.decoder.decode_symbol(self.models[usize::from(context)].as_view()).map_err(damaged)? as u32;
        let Some(bits) = token.checked_sub(LITERAL_TOKENS).map(|extra| extra + LITERAL_TOKENS.ilog2()) else {
            return Ok(token);
        };
        Ok(1 << bits
            | self.decoder.decode_symbol(DefaultUniformModel::new(1 << bits)).map_err(damaged)? as u32)
    }
}

impl Stream for Reader<'_> {
    #[inline]
    fn code_coefficient(&mut self, kind: CoefficientKind, _: i32) -> Result<i32> {
        let [dc, run, amplitude] = kind.contexts();
        if kind.is_dc {
            return self.read_value(dc).map(zigzag_decode);
        }
        let zeros = self.zeros[kind.channel].map_or_else(|| self.read_value(run), Ok)?;
        self.zeros[kind.channel] = zeros.checked_sub(1);
        if zeros > 0 { Ok(0) } else { Ok(zigzag_decode(self.read_value(amplitude)? + 1)) }
    }
}
