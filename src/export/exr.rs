//! Writes linear light as OpenEXR, with depth, normals and albedo.

use std::io::{Cursor, Write};

use anyhow::Result;
use exr::{
    block::{BlockIndex, UncompressedBlock, writer::ChunksWriter},
    meta::{
        BlockDescription,
        attribute::{ChannelDescription, LineOrder, Rational, SampleType},
        header::Header,
    },
    prelude::Compression,
};
use glam::UVec2;
use rayon::prelude::*;

use crate::constants::{AOV_DEPTH, AOV_LIGHT, AOV_SURFACE};

/// Each channel's name and type, with the first of the planes that hold it and its byte offset in a pixel's words
/// from there. OpenEXR wants them sorted by name.
const CHANNELS: [(&str, SampleType, u32, usize); 11] = [
    ("A", SampleType::F16, AOV_LIGHT, 6),
    ("B", SampleType::F16, AOV_LIGHT, 4),
    ("G", SampleType::F16, AOV_LIGHT, 2),
    ("R", SampleType::F16, AOV_LIGHT, 0),
    ("Z", SampleType::F32, AOV_DEPTH, 0),
    ("albedo.B", SampleType::F16, AOV_SURFACE, 10),
    ("albedo.G", SampleType::F16, AOV_SURFACE, 8),
    ("albedo.R", SampleType::F16, AOV_SURFACE, 6),
    ("normal.X", SampleType::F16, AOV_SURFACE, 0),
    ("normal.Y", SampleType::F16, AOV_SURFACE, 2),
    ("normal.Z", SampleType::F16, AOV_SURFACE, 4),
];
const WORD_BYTES: usize = size_of::<u32>();

/// `planes` has a word for each pixel in each of the planes that `constants.glsl` lists as `AOV_*`. `rate` is the
/// frame rate of the sequence that the picture belongs to.
pub fn write(out: &mut dyn Write, size: UVec2, planes: &[u8], rate: Option<Rational>) -> Result<()> {
    let channels =
        CHANNELS.iter().map(|&(name, sample_type, ..)| ChannelDescription::named(name, sample_type));
    let mut header = Header::new("light".into(), (size.x as usize, size.y as usize), channels.collect())
        .with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
    // Some programs would put a part's name before the names of its channels.
    header.own_attributes.layer_name = None;
    header.own_attributes.frames_per_second = rate;

    let mut file = Cursor::new(Vec::new());
    exr::block::write(&mut file, [header].into_iter().collect(), true, |meta, writer| {
        let blocks: Vec<_> = exr::block::enumerate_ordered_header_block_indices(&meta.headers).collect();
        let compress =
            |&(_, index): &(usize, BlockIndex)| block(index, size, planes).compress_to_chunk(&meta.headers);
        let chunks = blocks.par_iter().map(compress).collect::<Result<Vec<_>, _>>()?;
        blocks.iter().zip(chunks).try_for_each(|(&(number, _), chunk)| writer.write_chunk(number, chunk))
    })?;
    Ok(out.write_all(file.get_ref())?)
}

/// Gathers a block of scan lines, each of which has its channels one after the other.
fn block(index: BlockIndex, size: UVec2, planes: &[u8]) -> UncompressedBlock {
    let (row_bytes, height) = (WORD_BYTES * size.x as usize, size.y as usize);
    let mut data = Vec::new();
    for y in index.pixel_position.1..index.pixel_position.1 + index.pixel_size.1 {
        for (_, sample_type, first_plane, offset) in CHANNELS {
            let plane = first_plane as usize + offset / WORD_BYTES;
            let words = planes[(plane * height + y) * row_bytes..][..row_bytes].as_chunks::<WORD_BYTES>().0;
            match sample_type {
                SampleType::F16 => {
                    data.extend(words.iter().flat_map(|word| word.as_chunks::<2>().0[offset / 2 % 2]))
                }
                _ => data.extend(words.as_flattened()),
            }
        }
    }
    UncompressedBlock { index, data }
}
