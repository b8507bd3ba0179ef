//! Reads OpenEXR files line by line, whether they store scan lines or tiles.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use exr::{
    block::{
        UncompressedBlock,
        reader::{ChunksReader, Reader},
    },
    meta::{
        attribute::{EnvironmentMap, SampleType},
        header::Header,
    },
    prelude::{Vec2, f16},
};
use indicatif::HumanBytes;
use rayon::prelude::*;

use crate::files;

/// The limit for all channels of a part together, since all of them are decompressed.
const MAX_DECODED_BYTES: u64 = 8 << 30;
/// Blocks are decompressed in parallel, about this many bytes at a time.
const BATCH_BYTES: usize = 32 << 20;
const DAMAGED: &str = "the picture is damaged or cut short";

pub struct ExrFile<'a>(Reader<Cursor<&'a [u8]>>);

impl<'a> ExrFile<'a> {
    /// Reads only the headers.
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        exr::block::read(Cursor::new(bytes), false).map(Self).context("cannot read its OpenEXR header")
    }

    /// One header for each part of the file.
    pub fn headers(&self) -> &[Header] {
        self.0.headers()
    }

    /// Finds the first part that has colour, and returns it with the indices of its red, green and blue channels.
    pub fn color_channels(&self) -> Result<(usize, [usize; 3])> {
        let mut parts = self.headers().iter().enumerate();
        let (part, channels) = parts
            .find_map(|(part, header)| Some((part, color_channels(header)?)))
            .context("it has neither the channels R, G and B nor the channel Y")?;
        let is_cube = self.headers()[part].own_attributes.environment_map == Some(EnvironmentMap::Cube);
        ensure!(!is_cube, "it is a cube map, and not equirectangular");
        Ok((part, channels))
    }

    /// Decodes the finest level of one part. `on_line` gets a channel's index, a place in the data window, and the
    /// samples from there to the right.
    pub fn read_lines(self, part: usize, mut on_line: impl FnMut(usize, [usize; 2], &[f32])) -> Result<()> {
        let meta = self.0.meta_data().clone();
        meta.headers.iter().try_for_each(check_bytes)?;
        let header = &meta.headers[part];
        let block_bytes = header.max_block_byte_size().max(1);
        let mut chunks = self
            .0
            .filter_chunks(true, |_, _, block| block.layer == part && block.level == Vec2(0, 0))
            .context(DAMAGED)?;
        let mut samples = Vec::new();
        for _ in 0..chunks.expected_chunk_count().div_ceil(BATCH_BYTES.div_ceil(block_bytes)) {
            let batch = chunks.by_ref().take(BATCH_BYTES.div_ceil(block_bytes));
            let batch: Vec<_> = batch.collect::<Result<_, _>>().context(DAMAGED)?;
            let blocks =
                batch.into_par_iter().map(|chunk| UncompressedBlock::decompress_chunk(chunk, &meta, false));
            for block in blocks.collect::<Result<Vec<_>, _>>().context(DAMAGED)? {
                ensure!(block.index.layer == part && block.index.level == Vec2(0, 0), DAMAGED);
                for line in block.lines(&header.channels) {
                    let channel = line.location.channel;
                    to_floats(line.value, header.channels.list[channel].sample_type, &mut samples);
                    on_line(channel, [line.location.position.0, line.location.position.1], &samples);
                }
            }
        }
        Ok(())
    }
}

fn check_bytes(header: &Header) -> Result<()> {
    let bytes = |size: Vec2<usize>| {
        (size.0 as u64).saturating_mul(size.1 as u64).saturating_mul(header.channels.bytes_per_pixel as u64)
    };
    let block_bytes = bytes(header.max_block_pixel_size());
    ensure!(
        bytes(header.layer_size).max(block_bytes) <= MAX_DECODED_BYTES,
        "its channels are larger than the limit of {}",
        HumanBytes(MAX_DECODED_BYTES)
    );
    files::check_memory(block_bytes)
}

/// Takes `R`, `G` and `B`, or else `Y` for all three, or else the first layer that has the three, such as `sky.R`.
fn color_channels(header: &Header) -> Option<[usize; 3]> {
    let names: Vec<String> = header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    let find = |name: &str| names.iter().position(|known| known.eq_ignore_ascii_case(name));
    let of_layer = |layer: &str| {
        let [red, green, blue] = ["R", "G", "B"].map(|color| find(&format!("{layer}{color}")));
        Some([red?, green?, blue?])
    };
    of_layer("")
        .or_else(|| find("Y").map(|luminance| [luminance; 3]))
        .or_else(|| names.iter().filter_map(|name| name.strip_suffix('R')).find_map(of_layer))
}

fn to_floats(bytes: &[u8], sample_type: SampleType, floats: &mut Vec<f32>) {
    let (pairs, words) = (bytes.as_chunks().0.iter(), bytes.as_chunks().0.iter());
    floats.clear();
    match sample_type {
        SampleType::F16 => floats.extend(pairs.map(|&pair| f16::from_ne_bytes(pair).to_f32())),
        SampleType::F32 => floats.extend(words.map(|&word| f32::from_ne_bytes(word))),
        SampleType::U32 => floats.extend(words.map(|&word| u32::from_ne_bytes(word) as f32)),
    }
}
