//! Unpacks a Blosc 1 buffer, as OpenVDB writes them: LZ4 over shuffled bytes.
//!
//! A 16-byte header is followed by the offset of each block. A block is one stream, or one for each byte of the
//! value type. A stream is its packed length and its bytes.

use anyhow::{Context, Result, ensure};

const HEADER_BYTES: usize = 16;

const BYTE_SHUFFLE: u8 = 1;
const UNCOMPRESSED: u8 = 2;
const BIT_SHUFFLE: u8 = 4;
const NEVER_SPLIT: u8 = 16;

/// The codec is the top three bits of the flags.
const CODECS: [&str; 8] = ["BloscLZ", "LZ4", "Snappy", "zlib", "Zstandard", "codec 5", "codec 6", "codec 7"];

/// A block is split only if that gives at most so many streams, of at least so many bytes.
const MAX_STREAMS: usize = 16;
const MIN_STREAM_BYTES: usize = 128;

const DAMAGED: &str = "its Blosc data is damaged";

/// Fills `output` exactly. `scratch` is kept by the caller, to save an allocation for each leaf.
pub fn unpack(packed: &[u8], output: &mut [u8], scratch: &mut Vec<u8>) -> Result<()> {
    ensure!(packed.len() >= HEADER_BYTES && length_at(packed, 4)? == output.len(), DAMAGED);
    let (flags, type_bytes, block_bytes) = (packed[2], packed[3] as usize, length_at(packed, 8)?);
    if flags & UNCOMPRESSED != 0 || output.is_empty() {
        output.copy_from_slice(packed[HEADER_BYTES..].get(..output.len()).context(DAMAGED)?);
        return Ok(());
    }
    let codec = CODECS[flags as usize >> 5];
    ensure!(codec == "LZ4", "its Blosc data is packed with {codec}, and only LZ4 can be read");
    ensure!(
        flags & BIT_SHUFFLE == 0,
        "its Blosc data has shuffled bits, and only shuffled bytes can be read"
    );
    ensure!(type_bytes > 0 && block_bytes > 0, DAMAGED);

    let may_split =
        flags & NEVER_SPLIT == 0 && type_bytes <= MAX_STREAMS && block_bytes / type_bytes >= MIN_STREAM_BYTES;
    for (index, block) in output.chunks_mut(block_bytes).enumerate() {
        let streams = packed.get(length_at(packed, HEADER_BYTES + 4 * index)?..).context(DAMAGED)?;
        let count = if may_split && block.len() == block_bytes { type_bytes } else { 1 };
        if flags & BYTE_SHUFFLE == 0 {
            unpack_streams(streams, count, block)?;
        } else {
            scratch.resize(block.len(), 0);
            unpack_streams(streams, count, scratch)?;
            unshuffle(scratch, type_bytes, block);
        }
    }
    Ok(())
}

fn length_at(bytes: &[u8], offset: usize) -> Result<usize> {
    let field = bytes.get(offset..).and_then(<[u8]>::first_chunk).context(DAMAGED)?;
    Ok(u32::from_le_bytes(*field) as usize)
}

fn unpack_streams(mut streams: &[u8], count: usize, block: &mut [u8]) -> Result<()> {
    ensure!(block.len().is_multiple_of(count), DAMAGED);
    for part in block.chunks_mut(block.len() / count) {
        let length = length_at(streams, 0)?;
        let (stream, rest) = streams[4..].split_at_checked(length).context(DAMAGED)?;
        streams = rest;
        // A stream that LZ4 could not shorten is stored as it is.
        if length == part.len() {
            part.copy_from_slice(stream);
        } else {
            ensure!(lz4_flex::block::decompress_into(stream, part).ok() == Some(part.len()), DAMAGED);
        }
    }
    Ok(())
}

/// A shuffled block has the first byte of every value, then the second, and so on. Bytes left over come last.
fn unshuffle(shuffled: &[u8], type_bytes: usize, block: &mut [u8]) {
    let count = block.len() / type_bytes;
    for byte in 0..type_bytes {
        for (value, &source) in block.chunks_exact_mut(type_bytes).zip(&shuffled[byte * count..]) {
            value[byte] = source;
        }
    }
    block[count * type_bytes..].copy_from_slice(&shuffled[count * type_bytes..]);
}
