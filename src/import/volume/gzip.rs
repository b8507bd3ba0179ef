//! Unpacking gzip and zlib, no further than a header accounts for.

use std::io::{ErrorKind, Read};

use anyhow::{Result, anyhow, ensure};

use super::{MAX_FILE_BYTES, Raster, numbers::CutShort};

/// More than any header.
const HEAD_BYTES: u64 = 1 << 20;

/// It may unpack to `most` bytes.
pub fn gunzip(bytes: &[u8], most: u64) -> Result<Vec<u8>> {
    let plain = beginning(bytes, most + 1)?;
    ensure!(plain.len() as u64 <= most, "it unpacks to more than the {most} bytes that it may have");
    Ok(plain)
}

/// For a format whose cells follow its header as they are. `parse` is tried on the beginning first.
pub fn gunzip_by_header(bytes: &[u8], parse: fn(Vec<u8>) -> Result<Raster>) -> Result<Vec<u8>> {
    let needed = match parse(beginning(bytes, HEAD_BYTES)?) {
        Ok(raster) => raster.numbers.bytes.len(),
        Err(error) => error.downcast::<CutShort>()?.needed,
    };
    gunzip(bytes, (2 * needed as u64 + HEAD_BYTES).min(MAX_FILE_BYTES))
}

fn beginning(bytes: &[u8], length: u64) -> Result<Vec<u8>> {
    let decoder: Box<dyn Read> = match bytes {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
        _ => Box::new(flate2::read::ZlibDecoder::new(bytes)),
    };
    let mut plain = Vec::new();
    decoder.take(length).read_to_end(&mut plain).map_err(|error| match error.kind() {
        ErrorKind::OutOfMemory => anyhow!("there is not enough memory to unpack it"),
        _ => anyhow!("its compressed data is damaged or cut short: {error}"),
    })?;
    Ok(plain)
}
