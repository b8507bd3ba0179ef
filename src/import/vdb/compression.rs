//! Reads one array of a grid, which may be packed with zip or Blosc.

use anyhow::{Result, ensure};
use flate2::{Decompress, FlushDecompress, Status};

use super::{blosc, input::Input};

/// The flags that say how a grid's arrays are stored.
#[derive(Clone, Copy)]
pub struct Compression(u32);

impl Compression {
    const ZIP: u32 = 1;
    const ACTIVE_MASK: u32 = 2;
    const BLOSC: u32 = 4;

    pub fn from_flags(flags: u32) -> Result<Self> {
        ensure!(flags < 2 * Self::BLOSC, "it is damaged, or has an unknown compression ({flags:#x})");
        Ok(Self(flags))
    }

    /// Whether nodes may leave out their inactive values.
    pub fn omits_inactive(self) -> bool {
        self.0 & Self::ACTIVE_MASK != 0
    }
}

/// Unpacks arrays one after another, and keeps its buffers between them.
pub struct Unpacker {
    compression: Compression,
    inflater: Option<Decompress>,
    packed: Vec<u8>,
    shuffled: Vec<u8>,
    output: Vec<u8>,
}

impl Unpacker {
    pub fn new(compression: Compression) -> Self {
        Self { compression, inflater: None, packed: Vec::new(), shuffled: Vec::new(), output: Vec::new() }
    }

    /// Reads an array that unpacks to `length` bytes.
    pub fn read(&mut self, input: &mut Input, length: usize) -> Result<&[u8]> {
        self.output.resize(length, 0);
        let has_length = self.compression.0 & (Compression::ZIP | Compression::BLOSC) != 0;
        // An array that is stored as it is has a negative length.
        let stored = if has_length { input.u64()? as i64 } else { -(length as i64) };
        if stored == -(length as i64) {
            input.fill(&mut self.output)?;
            return Ok(&self.output);
        }
        // Packing can make an array longer, but never by this much.
        ensure!(
            (1..2 * length as i64 + 1024).contains(&stored),
            "it is damaged: an array of {length} bytes is said to take {stored}"
        );
        self.packed.resize(stored as usize, 0);
        input.fill(&mut self.packed)?;
        if self.compression.0 & Compression::BLOSC != 0 {
            blosc::unpack(&self.packed, &mut self.output, &mut self.shuffled)?;
        } else {
            let inflater = self.inflater.get_or_insert_with(|| Decompress::new(true));
            inflater.reset(true);
            let status = inflater.decompress(&self.packed, &mut self.output, FlushDecompress::Finish);
            let is_whole = matches!(status, Ok(Status::StreamEnd)) && inflater.total_out() == length as u64;
            ensure!(is_whole, "its zip data is damaged");
        }
        Ok(&self.output)
    }
}
