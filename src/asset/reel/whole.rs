//! The body of a version-1 file: one payload, compressed with zstd.

use std::io::Read;

use anyhow::{Context, Result, ensure};

use super::header::{HEADER_BYTES, Header, WHOLE_VERSION};
use crate::asset::Kind;

/// A payload can be at most `MAX_RATIO` times the size of its zstd data, plus `FREE_BYTES`. That bounds the memory
/// that a small, hostile file can claim. The writer pads a file that compresses better.
const MAX_RATIO: usize = 256;
const FREE_BYTES: usize = 16 << 20;
const MAX_PAYLOAD_BYTES: usize = 1 << 31;
/// The magic number of a zstd frame that decoders skip. It holds the padding.
const SKIPPABLE_FRAME: u32 = 0x184d_2a50;

/// Compresses a payload with zstd, and puts the header and its checksum in front.
pub fn wrap_in_container(kind: Kind, payload: &[u8]) -> Result<Vec<u8>> {
    ensure!(
        payload.len() <= MAX_PAYLOAD_BYTES,
        "it is too large for a .reel file, whose limit for this kind is 2 GiB before zstd"
    );
    // zstd's highest levels manage only a few megabytes a second, so large payloads get a lower one.
    let mut compressed = zstd::bulk::compress(payload, if payload.len() < 4 << 20 { 19 } else { 12 })?;
    let padding =
        payload.len().saturating_sub(FREE_BYTES).div_ceil(MAX_RATIO).saturating_sub(compressed.len());
    if padding > 0 {
        compressed.extend([SKIPPABLE_FRAME, padding as u32].map(u32::to_le_bytes).concat());
        compressed.resize(compressed.len() + padding, 0);
    }
    Ok(Header::wrap(WHOLE_VERSION, kind, &compressed))
}

/// Checks the header and the checksum of a version-1 file, and decompresses the payload.
pub fn unwrap_container(file: &[u8]) -> Result<(Kind, Vec<u8>)> {
    let header = Header::parse(file)?;
    let compressed = &file[HEADER_BYTES as usize..];
    let kind = header.check(compressed)?;
    let mut payload = Vec::new();
    let most = (FREE_BYTES + MAX_RATIO * compressed.len()).min(MAX_PAYLOAD_BYTES);
    zstd::Decoder::with_buffer(compressed)?
        .take(most as u64 + 1)
        .read_to_end(&mut payload)
        .context("its zstd data is invalid")?;
    ensure!(payload.len() <= most, "it unpacks to more than a file of its size may");
    Ok((kind, payload))
}
