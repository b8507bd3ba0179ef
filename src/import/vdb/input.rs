//! Reads little-endian fields, and checks every length against what is left of the file.

use std::io::{BufReader, Read, Seek};

use anyhow::{Result, ensure};
use glam::IVec3;

/// No name is longer than this, so a longer one is damage.
const MAX_STRING_BYTES: u32 = 1 << 16;

/// A file, or bytes in memory.
pub trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

/// A position in a file. The file is not read whole, since a cache may hold a dozen grids that nobody asked for.
pub struct Input {
    reader: BufReader<Box<dyn Source>>,
    position: u64,
    length: u64,
}

impl Input {
    pub fn new(source: impl Source + 'static, length: u64) -> Self {
        Self { reader: BufReader::with_capacity(1 << 16, Box::new(source)), position: 0, length }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.check_end(position)?;
        self.reader.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, bytes: u64) -> Result<()> {
        self.seek(self.position + bytes)
    }

    pub fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        self.check_end(self.position)?;
        Ok(self.reader.read_exact(bytes)?)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub fn ivec3(&mut self) -> Result<IVec3> {
        Ok(IVec3::new(self.u32()? as i32, self.u32()? as i32, self.u32()? as i32))
    }

    pub fn f64s<const N: usize>(&mut self) -> Result<[f64; N]> {
        Ok(self.words()?.map(f64::from_bits))
    }

    /// Reads `N` 64-bit words, such as a node's mask.
    pub fn words<const N: usize>(&mut self) -> Result<[u64; N]> {
        let mut words = [0; N];
        self.fill(bytemuck::cast_slice_mut(&mut words))?;
        Ok(words.map(u64::from_le))
    }

    /// Reads a length and that much text.
    pub fn string(&mut self) -> Result<String> {
        let length = self.u32()?;
        ensure!(length <= MAX_STRING_BYTES, "it is damaged: a name is {length} bytes long");
        let mut bytes = vec![0; length as usize];
        self.fill(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn check_end(&self, end: u64) -> Result<()> {
        ensure!(
            end <= self.length,
            "it is cut short or damaged: it has {} bytes, and needs {end}",
            self.length
        );
        Ok(())
    }
}
