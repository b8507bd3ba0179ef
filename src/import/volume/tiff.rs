//! Imports single-channel TIFF stacks. Each page is a slice.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::cast_slice;
use tiff::{
    ColorType,
    decoder::{Decoder, DecodingResult, Limits},
    tags::Tag,
};

use super::{
    header::axes_from_spacing,
    raster::{Raster, Samples},
};
use crate::{
    files,
    geometry::{cell_count, dense_size},
    import::scalar::Scalar,
};

/// No TIFF compression does better than this, so a header that claims more pixels is wrong.
const MAX_COMPRESSION_RATIO: usize = 4096;
/// The bits of `NewSubfileType` that mark a reduced-resolution image and a transparency mask.
const OVERVIEW_OR_MASK: u32 = 0b101;

/// Appends the file's pages to `stack`, which holds the slices of earlier files.
pub fn parse(mut bytes: Vec<u8>, mut stack: Option<Raster>) -> Result<Raster> {
    force_black_is_zero(&mut bytes);
    let bytes = &bytes[..];
    let earlier_slices = stack.as_ref().map_or(0, |stack| stack.size.z);
    let mut limits = Limits::default();
    limits.decoding_buffer_size = (MAX_COMPRESSION_RATIO * bytes.len()).min(2 << 30);
    let mut decoder = Decoder::new(Cursor::new(bytes)).context("not a TIFF file")?.with_limits(limits);
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let is_hyperstack = ["\nchannels=", "\nframes=", " SizeC=\"", " SizeT=\""]
        .iter()
        .any(|name| description_field(&description, name) > Some(1.0));
    ensure!(!is_hyperstack, "it has several channels or times; save one of them by itself");
    let axes = axes_from_spacing(&spacing(&mut decoder, &description));
    let mut cells = 0;
    loop {
        if decoder
            .find_tag_unsigned::<u32>(Tag::NewSubfileType)?
            .is_none_or(|kind| kind & OVERVIEW_OR_MASK == 0)
        {
            let (width, height) = decoder.dimensions()?;
            let depth = stack.as_ref().map_or(0, |stack| stack.size.z);
            let size = dense_size([width, height, depth + 1].map(u64::from))?;
            cells += cell_count(size.with_z(1));
            ensure!(
                cells <= MAX_COMPRESSION_RATIO * bytes.len(),
                "it claims more pixels than a file of its size can hold"
            );
            let samples = read_page(&mut decoder, cell_count(size.with_z(1)))
                .with_context(|| format!("slice {depth}"))?;
            stack = Some(match stack {
                None => Raster { size, samples, axes },
                Some(mut stack) => {
                    ensure!(
                        stack.size.with_z(size.z) == size && stack.samples.scalar == samples.scalar,
                        "slice {depth} differs from the first in size or type"
                    );
                    stack.samples.bytes.extend(samples.bytes);
                    Raster { size, ..stack }
                }
            });
        }
        if !decoder.more_images() {
            let stack = stack.context("it has no picture")?;
            let pages = (stack.size.z - earlier_slices) as f32;
            let declared = description_field(&description, "\nimages=");
            ensure!(
                declared.is_none_or(|declared| declared == pages),
                "it describes more images than its {pages} pages; save it as a plain TIFF stack"
            );
            return Ok(stack);
        }
        decoder.next_image().context("the file is damaged or cut short")?;
    }
}

fn read_page(decoder: &mut Decoder<Cursor<&[u8]>>, cells: usize) -> Result<Samples> {
    let color = decoder.colortype()?;
    let ColorType::Gray(bits @ (8 | 16 | 32 | 64)) = color else {
        bail!("its pixels are {color:?}; voxreel reads one channel of 8 to 64 bits")
    };
    files::check_memory(cells as u64 * u64::from(bits / 8))?;
    let no_data =
        decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let (scalar, bytes) = match decoder.read_image().context("the file is damaged or cut short")? {
        DecodingResult::U8(values) => (Scalar::U8, values),
        DecodingResult::I8(values) => (Scalar::I8, cast_slice(&values).to_vec()),
        DecodingResult::U16(values) => (Scalar::U16, cast_slice(&values).to_vec()),
        DecodingResult::I16(values) => (Scalar::I16, cast_slice(&values).to_vec()),
        DecodingResult::U32(values) => (Scalar::U32, cast_slice(&values).to_vec()),
        DecodingResult::I32(values) => (Scalar::I32, cast_slice(&values).to_vec()),
        DecodingResult::U64(values) => (Scalar::U64, cast_slice(&values).to_vec()),
        DecodingResult::I64(values) => (Scalar::I64, cast_slice(&values).to_vec()),
        DecodingResult::F32(values) => (Scalar::F32, cast_slice(&values).to_vec()),
        DecodingResult::F64(values) => (Scalar::F64, cast_slice(&values).to_vec()),
        _ => bail!("its numbers are of a type that voxreel does not read"),
    };
    ensure!(bytes.len() == cells * scalar.bytes(), "the file is damaged or cut short");
    let samples = Samples { scalar, bytes };
    let Some(no_data) = no_data.filter(|_| scalar.bytes() > 1) else { return Ok(samples) };
    Ok(samples.map(|value| if value == no_data as f32 { f32::NAN } else { value }))
}

/// The number after `name` in the ImageDescription tag that ImageJ or OME-TIFF writes.
fn description_field(description: &str, name: &str) -> Option<f32> {
    description.split_once(name)?.1.split(['"', '\n']).next()?.parse().ok()
}

/// The cell spacing, from GeoTIFF, OME-TIFF or ImageJ metadata.
fn spacing(decoder: &mut Decoder<Cursor<&[u8]>>, description: &str) -> Vec<f32> {
    if let Ok([x, y, ..]) = decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).as_deref() {
        return [*x, *y, x.min(*y)].map(|step| step as f32).into();
    }
    if !description.starts_with("ImageJ") {
        return ["X", "Y", "Z"]
            .iter()
            .map_while(|axis| description_field(description, &format!("PhysicalSize{axis}=\"")))
            .collect();
    }
    let mut pixel = |tag| match decoder.get_tag(tag) {
        Ok(tiff::decoder::ifd::Value::Rational(pixels, units)) => units as f32 / pixels as f32,
        _ => 1.0,
    };
    vec![
        pixel(Tag::XResolution),
        pixel(Tag::YResolution),
        description_field(description, "\nspacing=").unwrap_or(1.0),
    ]
}

/// Rewrites each page's PhotometricInterpretation from WhiteIsZero or Palette to BlackIsZero. Those values
/// only say how labels are displayed, but the decoder would invert or reject the page. This stops at a
/// malformed directory (IFD), and leaves the decoder to report it.
fn force_black_is_zero(bytes: &mut [u8]) -> Option<()> {
    const PHOTOMETRIC_TAG: usize = 262;
    const WHITE_IS_ZERO: usize = 0;
    const BLACK_IS_ZERO: u8 = 1;
    const PALETTE: usize = 3;
    const BIGTIFF_VERSION: usize = 43;
    let is_big_endian = bytes.starts_with(b"MM");
    let read_uint = |bytes: &[u8], at: usize, width: usize| {
        let digits = bytes.get(at..at.checked_add(width)?)?.iter();
        let add = |sum: usize, &byte: &u8| sum << 8 | usize::from(byte);
        Some(if is_big_endian { digits.fold(0, add) } else { digits.rfold(0, add) })
    };
    // BigTIFF has wider counts and offsets.
    let (count_bytes, offset_bytes) =
        if read_uint(bytes, 2, 2)? == BIGTIFF_VERSION { (8, 8) } else { (2, 4) };
    let (mut next_ifd_pointer, mut budget) = (offset_bytes, bytes.len());
    loop {
        let ifd = read_uint(bytes, next_ifd_pointer, offset_bytes).filter(|&ifd| ifd != 0)?;
        let count = read_uint(bytes, ifd, count_bytes)?;
        let entry_bytes = 4 + 2 * offset_bytes;
        budget = budget.checked_sub(count.max(1))?;
        next_ifd_pointer = ifd + count_bytes + count * entry_bytes;
        for entry in (ifd + count_bytes..next_ifd_pointer).step_by(entry_bytes) {
            let value = entry + 4 + offset_bytes;
            if read_uint(bytes, entry, 2)? == PHOTOMETRIC_TAG
                && [WHITE_IS_ZERO, PALETTE].contains(&read_uint(bytes, value, 2)?)
            {
                bytes[value + usize::from(is_big_endian)] = BLACK_IS_ZERO;
            }
        }
    }
}
