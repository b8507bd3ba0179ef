//! TIFF files with one channel. Each page is a slice.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::cast_slice;
use tiff::{
    ColorType,
    decoder::{Decoder, DecodingResult, Limits},
    tags::Tag,
};

use super::{Numbers, Raster, Scalar, spaced};
use crate::plain::{cell_count, dense_size};

/// No compression of a TIFF does better than this, so a header that claims more is lying.
const MAX_RATIO: usize = 4096;

/// Adds the file's pages to those that came before.
pub fn parse(bytes: &[u8], mut stack: Option<Raster>) -> Result<Raster> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = (MAX_RATIO * bytes.len()).min(2 << 30);
    let mut decoder = Decoder::new(Cursor::new(bytes)).context("not a TIFF file")?.with_limits(limits);
    let (axes, mut cells) = (spaced(&spacing(&mut decoder)), 0);
    loop {
        // Overviews and masks are no slices.
        if decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType)?.is_none_or(|kind| kind & 5 == 0) {
            let ((width, height), depth) =
                (decoder.dimensions()?, stack.as_ref().map_or(0, |stack| stack.size.z));
            let size = dense_size([width, height, depth + 1].map(u64::from))?;
            cells += cell_count(size.with_z(1));
            ensure!(
                cells <= MAX_RATIO * bytes.len(),
                "it claims more pixels than a file of its size can hold"
            );
            let numbers =
                page(&mut decoder, cell_count(size.with_z(1))).with_context(|| format!("slice {depth}"))?;
            stack = Some(match stack {
                None => Raster { size, numbers, axes },
                Some(mut stack) => {
                    ensure!(
                        stack.size.with_z(size.z) == size && stack.numbers.scalar == numbers.scalar,
                        "slice {depth} differs from the first in size or type"
                    );
                    stack.numbers.bytes.extend(numbers.bytes);
                    Raster { size, ..stack }
                }
            });
        }
        if !decoder.more_images() {
            return stack.context("it has no picture");
        }
        decoder.next_image().context("the file is damaged or cut short")?;
    }
}

fn page(decoder: &mut Decoder<Cursor<&[u8]>>, cells: usize) -> Result<Numbers> {
    let color = decoder.colortype()?;
    ensure!(
        matches!(color, ColorType::Gray(8 | 16 | 32 | 64)),
        "its pixels are {color:?}; voxreel reads one channel of 8 to 64 bits"
    );
    let no_data =
        decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let (scalar, bytes) = match decoder.read_image().context("the file is damaged or cut short")? {
        DecodingResult::U8(values) => (Scalar::U8, values),
        DecodingResult::I8(values) => (Scalar::I8, cast_slice(&values).to_vec()),
        DecodingResult::U16(values) => (Scalar::U16, cast_slice(&values).to_vec()),
        DecodingResult::I16(values) => (Scalar::I16, cast_slice(&values).to_vec()),
        DecodingResult::U32(values) => (Scalar::U32, cast_slice(&values).to_vec()),
        DecodingResult::I32(values) => (Scalar::I32, cast_slice(&values).to_vec()),
        DecodingResult::F32(values) => (Scalar::F32, cast_slice(&values).to_vec()),
        DecodingResult::F64(values) => (Scalar::F64, cast_slice(&values).to_vec()),
        _ => bail!("its numbers are of a type that voxreel does not read"),
    };
    ensure!(bytes.len() == cells * scalar.bytes(), "the file is damaged or cut short");
    let numbers = Numbers { scalar, bytes };
    let Some(no_data) = no_data.filter(|_| scalar.bytes() > 1) else { return Ok(numbers) };
    let known = |index| {
        Some(numbers.get(index) as f32)
            .filter(|&value| value != no_data as f32)
            .unwrap_or(f32::NAN)
            .to_le_bytes()
    };
    Ok(Numbers { scalar: Scalar::F32, bytes: (0..cells).flat_map(known).collect() })
}

/// ImageJ gives the slices' distance in its description, and the pixels' as a resolution.
fn spacing(decoder: &mut Decoder<Cursor<&[u8]>>) -> Vec<f32> {
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let mut pixel = |tag| match decoder.get_tag(tag) {
        Ok(tiff::decoder::ifd::Value::Rational(pixels, units)) => units as f32 / pixels as f32,
        _ => 1.0,
    };
    let between_slices = description.lines().find_map(|line| line.strip_prefix("spacing=")?.parse().ok());
    between_slices.map_or(Vec::new(), |z| vec![pixel(Tag::XResolution), pixel(Tag::YResolution), z])
}
