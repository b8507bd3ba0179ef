//! Decompresses gzip and zlib data with a limit on the output, which guards against decompression bombs.

use std::io::{self, BufRead, ErrorKind, Read};

use anyhow::{Result, anyhow, ensure};

use super::{
    raster::{Raster, Truncated},
    source::MAX_FILE_BYTES,
};

/// An upper bound on the size of a header.
pub const MAX_HEADER_BYTES: u64 = 1 << 20;

/// Decompresses `bytes`, and fails if the output would exceed `max_bytes`.
pub fn gunzip(bytes: &[u8], max_bytes: u64) -> Result<Vec<u8>> {
    let output = decompress_prefix(bytes, max_bytes + 1)?;
    ensure!(
        output.len() as u64 <= max_bytes,
        "it unpacks to more than the {max_bytes} bytes that it may have"
    );
    Ok(output)
}

/// Decompresses a file that is a header followed by raw samples. `parse` is first run on the start of the
/// file, to learn how much data to expect.
pub fn gunzip_by_header(bytes: &[u8], parse: fn(Vec<u8>) -> Result<Raster>) -> Result<Vec<u8>> {
    let needed = match parse(decompress_prefix(bytes, MAX_HEADER_BYTES)?) {
        Ok(raster) => raster.samples.bytes.len(),
        Err(error) => error.downcast::<Truncated>()?.needed,
    };
    gunzip(bytes, (2 * needed as u64 + MAX_HEADER_BYTES).min(MAX_FILE_BYTES))
}

fn decompress_prefix(bytes: &[u8], length: u64) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    decoder(bytes)?.take(length).read_to_end(&mut output).map_err(explain)?;
    Ok(output)
}

/// Decodes gzip or zlib, whichever the stream is.
pub fn decoder<'a>(mut stream: impl BufRead + Send + 'a) -> Result<Box<dyn Read + Send + 'a>> {
    Ok(match stream.fill_buf()? {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(stream)),
        _ => Box::new(flate2::bufread::ZlibDecoder::new(stream)),
    })
}

/// The message for a decoder's error.
pub fn explain(error: io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::OutOfMemory => anyhow!("there is not enough memory to unpack it"),
        _ => anyhow!("its compressed data is damaged or cut short: {error}"),
    }
}
