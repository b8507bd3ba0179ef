//! The numbers that files are made of: little-endian, or LEB128 for counts and indices.

use anyhow::{Context, Result, bail, ensure};

#[derive(Default)]
pub struct ByteWriter(pub Vec<u8>);

impl ByteWriter {
    pub fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        self.0.extend(bytes);
    }

    pub fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }
}

pub struct ByteReader<'a>(pub &'a [u8]);

impl ByteReader<'_> {
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk().context("its data ends too early")?;
        self.0 = rest;
        Ok(*bytes)
    }

    pub fn number(&mut self) -> Result<u32> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = self.take()?;
            number |= u64::from(byte & 0x7f) << shift;
            if let (..0x80, Ok(number)) = (byte, u32::try_from(number)) {
                return Ok(number);
            }
        }
        bail!("a number has more than 32 bits")
    }

    /// A number from 1 to `most`.
    pub fn count(&mut self, what: &str, most: usize) -> Result<usize> {
        let count = self.number()? as usize;
        ensure!((1..=most).contains(&count), "it claims {count} {what}; there can be 1 to {most}");
        Ok(count)
    }
}
