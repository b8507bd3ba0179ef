//! Reads pieces of one length from a compressed stream, which can only be decoded from its start.

use std::{
    collections::VecDeque,
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
};

use anyhow::{Result, ensure};

use super::gzip::{self, MAX_HEADER_BYTES};

/// Threads ask for pieces slightly out of order, so those that are passed over are kept: this many bytes of them, or
/// one for each thread if that is more.
const MAX_PASSED_BYTES: usize = 256 << 20;

pub struct Inflater {
    file: File,
    /// The offset of the stream in the file.
    start: u64,
    /// The decoded bytes that come before the data.
    skip: u64,
    length: u64,
    /// The decoder, and the offset in the data that it has reached.
    stream: Option<(Box<dyn Read + Send>, u64)>,
    passed: VecDeque<(u64, Vec<u8>)>,
}

impl Inflater {
    pub fn new(file: File, start: u64, skip: u64, length: u64) -> Self {
        Self { file, start, skip, length, stream: None, passed: VecDeque::new() }
    }

    /// Reads a piece of the data. One that has been left behind starts the stream again.
    pub fn read(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let kept = self.passed.iter().position(|piece| piece.0 == offset);
        if let Some((_, bytes)) = kept.and_then(|index| self.passed.remove(index)) {
            return Ok(bytes);
        }
        let stream = self.stream.take().filter(|&(_, reached)| reached <= offset);
        let (mut decoder, mut reached) = stream.map_or_else(|| self.restart(), Ok)?;
        loop {
            let mut bytes = Vec::with_capacity(length);
            decoder.by_ref().take(length as u64).read_to_end(&mut bytes).map_err(gzip::explain)?;
            let end = reached + bytes.len() as u64;
            ensure!(
                bytes.len() == length,
                "the file is cut short: its cells need {} bytes, and there are {end}",
                self.length
            );
            if end == self.length {
                // The checksum is only tested at the end of the stream.
                let allowed = self.length.min(MAX_HEADER_BYTES) + 64;
                let excess = discard(&mut decoder, allowed)?;
                ensure!(
                    excess < allowed,
                    "it has more data than the {end} bytes that its header accounts for"
                );
            }
            if reached == offset {
                self.stream = Some((decoder, end));
                return Ok(bytes);
            }
            if self.passed.len() >= (MAX_PASSED_BYTES / length).max(rayon::current_num_threads()) {
                self.passed.pop_front();
            }
            self.passed.push_back((reached, bytes));
            reached = end;
        }
    }

    fn restart(&mut self) -> Result<(Box<dyn Read + Send>, u64)> {
        self.passed.clear();
        self.file.seek(SeekFrom::Start(self.start))?;
        let mut decoder = gzip::decoder(BufReader::new(self.file.try_clone()?))?;
        discard(&mut decoder, self.skip)?;
        Ok((decoder, 0))
    }
}

fn discard(decoder: &mut dyn Read, bytes: u64) -> Result<u64> {
    io::copy(&mut decoder.take(bytes), &mut io::sink()).map_err(gzip::explain)
}
