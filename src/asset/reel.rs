//! The `.reel` container, which `docs/reel.md` specifies.

use std::io::Read;

use anyhow::{Context, Result, ensure};

use super::{
    data::{AssetData, Kind},
    options::FRAME_RATES,
};
use crate::{
    choice::Choice,
    codec::{ByteReader, ByteWriter},
    errors::Unsupported,
};

const MAGIC: [u8; 4] = *b"REEL";
const VERSION: u16 = 1;
/// The limit for a `.reel` file. `load.rs` holds `.vox` files and meshes to it too.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
/// The magic (4 bytes), the version (2), the kind (2, counted from 1), and a CRC-32 (4) of the rest of the file.
const HEADER_BYTES: usize = 12;

/// A payload can be at most `MAX_RATIO` times the size of its zstd data, plus `FREE_BYTES`. That bounds the memory
/// that a small, hostile file can claim. The writer pads a file that compresses better.
const MAX_RATIO: usize = 256;
const FREE_BYTES: usize = 16 << 20;
const MAX_PAYLOAD_BYTES: usize = 1 << 31;
/// The magic number of a zstd frame that decoders skip. It holds the padding.
const SKIPPABLE_FRAME: u32 = 0x184d_2a50;

/// Returns the whole file. Its payload is the frame rate, and then what the codec's `file.rs` writes.
pub fn write(data: &AssetData, fps: f64) -> Result<Vec<u8>> {
    let mut payload = ByteWriter::default();
    payload.put(fps.to_le_bytes());
    data.write(&mut payload);
    ensure!(
        payload.0.len() <= MAX_PAYLOAD_BYTES,
        "it is too large for a .reel file, whose limit is 2 GiB before zstd"
    );
    wrap_in_container(data.kind(), &payload.0)
}

/// Returns the data and its frame rate.
pub fn read(file: &[u8]) -> Result<(AssetData, f64)> {
    let (kind, payload) = unwrap_container(file)?;
    let mut input = ByteReader(&payload);
    let mut parse = || {
        let fps = f64::from_le_bytes(input.take()?);
        ensure!(FRAME_RATES.contains(&fps), "its frame rate is {fps}");
        let data = AssetData::read(kind, &mut input)?;
        ensure!(input.0.is_empty(), "there is more data after its end");
        Ok((data, fps))
    };
    parse().context("its contents are invalid")
}

/// Compresses a payload with zstd, and puts the header and its checksum in front.
pub(super) fn wrap_in_container(kind: Kind, payload: &[u8]) -> Result<Vec<u8>> {
    // zstd's highest levels manage only a few megabytes a second, so large payloads get a lower one.
    let mut compressed = zstd::bulk::compress(payload, if payload.len() < 4 << 20 { 19 } else { 12 })?;
    let padding =
        payload.len().saturating_sub(FREE_BYTES).div_ceil(MAX_RATIO).saturating_sub(compressed.len());
    if padding > 0 {
        compressed.extend([SKIPPABLE_FRAME, padding as u32].map(u32::to_le_bytes).concat());
        compressed.resize(compressed.len() + padding, 0);
    }
    let fields = [&MAGIC[..], &VERSION.to_le_bytes(), &(kind as u16 + 1).to_le_bytes()].concat();
    Ok([&fields[..], &checksum(&fields, &compressed).to_le_bytes(), &compressed].concat())
}

/// Checks the header and the checksum, and decompresses the payload.
pub(super) fn unwrap_container(file: &[u8]) -> Result<(Kind, Vec<u8>)> {
    ensure!(file.starts_with(&MAGIC), "not a .reel file: it does not begin with \"REEL\"");
    let (header, compressed) = file.split_at_checked(HEADER_BYTES).context("the file is cut short")?;
    let mut fields = ByteReader(&header[MAGIC.len()..]);
    let version = u16::from_le_bytes(fields.take()?);
    let kind = u16::from_le_bytes(fields.take()?);
    ensure!(
        version == VERSION,
        Unsupported(format!(
            "it has format version {version}, and this voxreel reads version {VERSION}; try a newer one"
        ))
    );
    ensure!(
        u32::from_le_bytes(fields.take()?) == checksum(&header[..8], compressed),
        "the file is damaged or cut short: its checksum is wrong"
    );
    let known = Kind::ALL.iter().find(|&&known| known as u16 + 1 == kind);
    let kind = *known.ok_or_else(|| {
        Unsupported(format!(
            "it holds an asset of kind {kind}, which this voxreel does not know; try a newer one"
        ))
    })?;
    let mut payload = Vec::new();
    let most = (FREE_BYTES + MAX_RATIO * compressed.len()).min(MAX_PAYLOAD_BYTES);
    zstd::Decoder::with_buffer(compressed)?
        .take(most as u64 + 1)
        .read_to_end(&mut payload)
        .context("its zstd data is invalid")?;
    ensure!(payload.len() <= most, "it unpacks to more than a file of its size may");
    Ok((kind, payload))
}

fn checksum(fields: &[u8], compressed: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(fields);
    hasher.update(compressed);
    hasher.finalize()
}
