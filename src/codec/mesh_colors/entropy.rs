//! Quantised coefficients to bytes: runs of zeros, then a range coder with 18 contexts.
//!
//! Edges and faces each have a context for the DC differences, the runs and the amplitudes of each of Y', Cb and Cr.
//! All streams share one set of models, and are coded side by side.

use anyhow::{Context, Result, anyhow, ensure};
use constriction::stream::{
    Decode, Encode,
    model::{DefaultContiguousCategoricalEntropyModel as Model, DefaultUniformModel},
    queue::{DefaultRangeDecoder, DefaultRangeEncoder},
};
use rayon::prelude::*;

use crate::codec::{
    ByteReader, ByteWriter,
    bytes::{fold_sign, unfold_sign},
};

const CONTEXTS: usize = 18;
/// Numbers below this are tokens themselves. Larger ones have a token for their length, and then their bits.
const SMALL: u32 = 16;
const TOKENS: usize = 36;
/// The models' probabilities add up to this.
const CERTAIN: u32 = 1 << 24;

/// All of a mesh's colours, as they are stored.
pub struct Coded(pub Vec<u8>);

/// Which coefficient it is.
#[derive(Clone, Copy)]
pub struct Lane {
    pub is_edge: bool,
    pub channel: usize,
    pub is_dc: bool,
}

impl Lane {
    /// For the DC, a run and an amplitude.
    fn contexts(self) -> [u8; 3] {
        [0, 3, 6].map(|first| 9 * u8::from(self.is_edge) + first + self.channel as u8)
    }
}

/// Encoding and decoding take the same way through the samples, and differ only in this.
pub trait Stream: Send {
    /// Writes `coefficient`, or else reads one.
    fn pass(&mut self, lane: Lane, coefficient: i32) -> Result<i32>;
}

#[derive(Default)]
pub struct Writer {
    /// Contexts and numbers.
    symbols: Vec<(u8, u32)>,
    /// The run that each channel is in. Runs carry on from block to block.
    runs: [Option<usize>; 3],
}

impl Stream for Writer {
    fn pass(&mut self, lane: Lane, coefficient: i32) -> Result<i32> {
        let [dc, run, amplitude] = lane.contexts();
        if lane.is_dc {
            self.symbols.push((dc, fold_sign(coefficient)));
            return Ok(coefficient);
        }
        let open = *self.runs[lane.channel].get_or_insert_with(|| {
            self.symbols.push((run, 0));
            self.symbols.len() - 1
        });
        if coefficient == 0 {
            self.symbols[open].1 += 1;
        } else {
            self.symbols.push((amplitude, fold_sign(coefficient) - 1));
            self.runs[lane.channel] = None;
        }
        Ok(coefficient)
    }
}

/// The token, and how many bits follow it.
fn token(number: u32) -> (usize, u32) {
    if number < SMALL {
        (number as usize, 0)
    } else {
        ((SMALL + number.ilog2() - SMALL.ilog2()) as usize, number.ilog2())
    }
}

pub fn write(streams: &[Writer], out: &mut ByteWriter) -> Result<()> {
    let mut counts = [[0u32; TOKENS]; CONTEXTS];
    streams
        .iter()
        .flat_map(|stream| &stream.symbols)
        .for_each(|&(context, number)| counts[usize::from(context)][token(number).0] += 1);
    for counts in &counts {
        let used = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        out.number(used as u32);
        counts[..used].iter().for_each(|&count| out.number(count));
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

/// In integers, so that every machine makes the same one. The first token takes what rounding leaves.
fn model(counts: &[u32; TOKENS]) -> Result<Model> {
    let total = counts.iter().copied().map(u64::from).sum::<u64>().max(1);
    let mut shares =
        counts.map(|count| 1 + (u64::from(count) * u64::from(CERTAIN - TOKENS as u32) / total) as u32);
    shares[0] += CERTAIN - shares.iter().sum::<u32>();
    Model::from_nonzero_fixed_point_probabilities(shares, false).map_err(|()| anyhow!("a model is invalid"))
}

pub fn read_models(input: &mut ByteReader) -> Result<Vec<Model>> {
    let one = |_| {
        let (used, mut counts) = (input.number()? as usize, [0; TOKENS]);
        for count in counts.get_mut(..used).context("a model has too many tokens")? {
            *count = input.number()?;
        }
        model(&counts)
    };
    (0..CONTEXTS).map(one).collect()
}

pub struct Reader<'a> {
    decoder: DefaultRangeDecoder,
    models: &'a [Model],
    /// The zeros that are left of the run that each channel is in.
    zeros: [Option<u32>; 3],
}

impl<'a> Reader<'a> {
    pub fn new(input: &mut ByteReader, models: &'a [Model]) -> Result<Self> {
        let (words, rest) = input.section()?.as_chunks();
        ensure!(rest.is_empty(), "a stream of colours is cut short");
        let words: Vec<u32> = words.iter().copied().map(u32::from_le_bytes).collect();
        Ok(Self { decoder: DefaultRangeDecoder::from_compressed(words)?, models, zeros: [None; 3] })
    }

    fn number(&mut self, context: u8) -> Result<u32> {
        let damaged = |_| anyhow!("a stream of colours is damaged");
        let token =
            self.decoder.decode_symbol(self.models[usize::from(context)].as_view()).map_err(damaged)? as u32;
        let Some(bits) = token.checked_sub(SMALL).map(|extra| extra + SMALL.ilog2()) else {
            return Ok(token);
        };
        Ok(1 << bits
            | self.decoder.decode_symbol(DefaultUniformModel::new(1 << bits)).map_err(damaged)? as u32)
    }
}

impl Stream for Reader<'_> {
    #[inline]
    fn pass(&mut self, lane: Lane, _: i32) -> Result<i32> {
        let [dc, run, amplitude] = lane.contexts();
        if lane.is_dc {
            return self.number(dc).map(unfold_sign);
        }
        let zeros = self.zeros[lane.channel].map_or_else(|| self.number(run), Ok)?;
        self.zeros[lane.channel] = zeros.checked_sub(1);
        if zeros > 0 { Ok(0) } else { Ok(unfold_sign(self.number(amplitude)? + 1)) }
    }
}
