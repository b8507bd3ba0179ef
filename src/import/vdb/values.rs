//! Reads the values of one node, and restores the inactive ones that the file leaves out.

use anyhow::{Result, bail};
use glam::Vec3;

use super::{
    compression::{Compression, Unpacker},
    input::Input,
    value_type::{Number, ValueType},
};

/// How a grid's values are stored.
#[derive(Clone, Copy)]
pub struct Storage {
    pub value_type: ValueType,
    pub compression: Compression,
    /// Whether arrays of floats and doubles are stored as halves. Single values never are.
    pub saved_as_half: bool,
    /// Whether the file is older than version 222, whose nodes are laid out differently.
    pub is_legacy: bool,
}

/// Reads the values of a grid's nodes.
pub struct ValueReader {
    pub background: f32,
    storage: Storage,
    unpacker: Unpacker,
    active_values: Vec<f32>,
}

impl ValueReader {
    /// Reads the background, with which a tree starts.
    pub fn new(input: &mut Input, storage: Storage) -> Result<Self> {
        let unpacker = Unpacker::new(storage.compression);
        let mut reader = Self { background: 0.0, storage, unpacker, active_values: Vec::new() };
        reader.background = reader.single(input)?;
        Ok(reader)
    }

    pub fn single(&self, input: &mut Input) -> Result<f32> {
        let value_type = self.storage.value_type;
        let (mut bytes, mut value) = ([0; 3 * size_of::<f64>()], [0.0]);
        input.fill(&mut bytes[..value_type.number().bytes() * value_type.components()])?;
        convert(value_type, value_type.number(), &bytes, &mut value);
        Ok(value[0])
    }

    /// Fills `values`, which has one for each bit of `active`.
    pub fn node<const WORDS: usize>(
        &mut self,
        input: &mut Input,
        active: &[u64; WORDS],
        values: &mut [f32],
    ) -> Result<()> {
        let background = self.background;
        let negated =
            if self.storage.value_type.number() == Number::Bool { 1.0 - background } else { -background };
        // A node has at most two inactive values, with a mask that chooses between them, or it stores them all.
        let (inactive, choice) = match input.u8()? {
            0 => ([background; 2], [0; WORDS]),
            1 => ([negated; 2], [0; WORDS]),
            2 => ([self.single(input)?; 2], [0; WORDS]),
            3 => ([negated, background], input.words()?),
            4 => ([self.single(input)?, background], input.words()?),
            5 => ([self.single(input)?, self.single(input)?], input.words()?),
            6 => return self.array(input, values),
            other => bail!("it is damaged: a node's values have the unknown form {other}"),
        };
        let count = active.iter().map(|word| word.count_ones() as usize).sum();
        if count == values.len() || !self.storage.compression.omits_inactive() {
            return self.array(input, values);
        }
        let mut active_values = std::mem::take(&mut self.active_values);
        active_values.resize(count, 0.0);
        self.array(input, &mut active_values)?;
        values.fill(inactive[0]);
        set_bits(&choice).for_each(|index| values[index] = inactive[1]);
        set_bits(active).zip(&active_values).for_each(|(index, &value)| values[index] = value);
        self.active_values = active_values;
        Ok(())
    }

    /// Fills `values` from one array.
    pub fn array(&mut self, input: &mut Input, values: &mut [f32]) -> Result<()> {
        let mut number = self.storage.value_type.number();
        if self.storage.saved_as_half && matches!(number, Number::Float | Number::Double) {
            number = Number::Half;
            // An empty array of halves is not written at all, while any other still has its length.
            if values.is_empty() {
                return Ok(());
            }
        }
        let length = values.len() * number.bytes() * self.storage.value_type.components();
        convert(self.storage.value_type, number, self.unpacker.read(input, length)?, values);
        Ok(())
    }
}

/// Fills `values` from numbers that are stored as `number`. A vector gives its length.
fn convert(value_type: ValueType, number: Number, bytes: &[u8], values: &mut [f32]) {
    if value_type.components() == 1 {
        return number.convert(bytes, values);
    }
    for (value, bytes) in values.iter_mut().zip(bytes.chunks_exact(3 * number.bytes())) {
        let mut vector = [0.0; 3];
        number.convert(bytes, &mut vector);
        *value = Vec3::from(vector).length();
    }
}

/// The indices of a mask's set bits, in order.
pub fn set_bits(mask: &[u64]) -> impl Iterator<Item = usize> {
    mask.iter().enumerate().flat_map(|(index, &word)| {
        let nonzero = |word: u64| Some(word).filter(|&word| word != 0);
        std::iter::successors(nonzero(word), move |word| nonzero(word & (word - 1)))
            .map(move |word| index * 64 + word.trailing_zeros() as usize)
    })
}
