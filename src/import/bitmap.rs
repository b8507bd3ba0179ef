//! Decodes PNG, JPEG, BMP, TGA and WebP pictures to 8-bit RGBA.

use std::{io::Cursor, path::Path};

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, Limits};

use crate::{
    bitmap::{Bitmap, MAX_PICTURE_SIDE},
    files,
};

pub const MAX_FILE_BYTES: u64 = 1 << 30;
const MAX_DECODED_BYTES: u64 = 2 << 30;

pub fn read(path: &Path) -> Result<Bitmap> {
    files::read(path, MAX_FILE_BYTES)
        .and_then(|bytes| decode(&bytes))
        .with_context(|| path.display().to_string())
}

pub fn decode(bytes: &[u8]) -> Result<Bitmap> {
    // TGA is the only one of these formats without a signature.
    let format = image::guess_format(bytes).unwrap_or(ImageFormat::Tga);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_PICTURE_SIDE);
    limits.max_image_height = Some(MAX_PICTURE_SIDE);
    limits.max_alloc = Some(MAX_DECODED_BYTES);
    reader.limits(limits);
    let unreadable =
        || format!("not a PNG, JPEG, BMP, TGA or WebP picture of up to {MAX_PICTURE_SIDE} pixels a side");
    let decoder = reader.into_decoder().with_context(unreadable)?;
    files::check_memory(decoder.total_bytes())?;
    let image =
        DynamicImage::from_decoder(decoder).context("the picture is damaged or cut short")?.into_rgba8();
    ensure!(!image.is_empty(), "the picture has no pixels");
    Ok(Bitmap { size: image.dimensions().into(), pixels: image.as_chunks().0.to_vec() })
}
