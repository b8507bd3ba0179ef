//! Decodes a sky's picture to linear light: Radiance HDR, OpenEXR, or an ordinary sRGB picture.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use glam::{UVec2, Vec3};
use image::{ImageDecoder, ImageFormat, ImageReader, codecs::hdr::HdrDecoder};
use rayon::prelude::*;

use super::{bitmap, exr::ExrFile};
use crate::{bitmap::MAX_PICTURE_SIDE, color::srgb_to_linear, files, sky::Panorama};

pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// Twice as many as 8,192 x 4,096.
const MAX_PIXELS: usize = 1 << 26;
/// The name of a program follows this, and is not always `RADIANCE`.
const RADIANCE_SIGNATURE: &[u8] = b"#?";

/// The format is told from the content.
pub fn decode(bytes: &[u8]) -> Result<Panorama> {
    match image::guess_format(bytes) {
        Ok(ImageFormat::OpenExr) => open_exr(bytes),
        _ if bytes.starts_with(RADIANCE_SIGNATURE) => radiance(bytes),
        format => srgb(bytes, format.unwrap_or(ImageFormat::Tga)),
    }
}

/// Refuses a size that a header claims, before anything is decoded.
fn check_size(width: usize, height: usize) -> Result<UVec2> {
    ensure!(width > 0 && height > 0, "the picture has no pixels");
    ensure!(
        width.max(height) <= MAX_PICTURE_SIDE as usize && width * height <= MAX_PIXELS,
        "at {width} x {height} pixels it is too large: the limit for a sky is {MAX_PICTURE_SIDE} a side, and \
        {MAX_PIXELS} in all"
    );
    // The colours are held once as floats, and once packed.
    files::check_memory((width * height * (size_of::<Vec3>() + size_of::<u32>())) as u64)?;
    Ok(UVec2::new(width as u32, height as u32))
}

/// The memory is not touched until it is written, so a file that is cut short costs little.
fn black(size: UVec2) -> Panorama {
    Panorama { size, texels: bytemuck::zeroed_vec(size.element_product() as usize) }
}

fn radiance(bytes: &[u8]) -> Result<Panorama> {
    let decoder = HdrDecoder::new_nonstrict(bytes).context("cannot read its Radiance header")?;
    let (width, height) = decoder.dimensions();
    let mut panorama = black(check_size(width as usize, height as usize)?);
    decoder
        .read_image(bytemuck::cast_slice_mut(&mut panorama.texels))
        .context("the picture is damaged or cut short")?;
    Ok(panorama)
}

/// The picture is the display window. It is black where the data window does not cover it.
fn open_exr(bytes: &[u8]) -> Result<Panorama> {
    let file = ExrFile::open(bytes)?;
    let (part, channels) = file.color_channels()?;
    let header = &file.headers()[part];
    let (display, data) = (header.shared_attributes.display_window, header.data_window());
    check_size(data.size.0, data.size.1)?;
    let mut panorama = black(check_size(display.size.0, display.size.1)?);
    let left = i64::from(data.position.0) - i64::from(display.position.0);
    let top = i64::from(data.position.1) - i64::from(display.position.1);
    let (width, height) = (i64::from(panorama.size.x), i64::from(panorama.size.y));
    file.read_lines(part, |channel, [x, y], samples| {
        let row = top + y as i64;
        for axis in (0..3).filter(|&axis| channels[axis] == channel && (0..height).contains(&row)) {
            for (column, &sample) in (left + x as i64..width).zip(samples).filter(|(column, _)| *column >= 0)
            {
                panorama.texels[(row * width + column) as usize][axis] = sample;
            }
        }
    })?;
    Ok(panorama)
}

/// Alpha is ignored.
fn srgb(bytes: &[u8], format: ImageFormat) -> Result<Panorama> {
    let (width, height) = ImageReader::with_format(Cursor::new(bytes), format)
        .into_dimensions()
        .context("not a Radiance HDR, OpenEXR, PNG, JPEG, BMP, TGA or WebP picture, or a damaged one")?;
    check_size(width as usize, height as usize)?;
    let picture = bitmap::decode(bytes)?;
    let levels: Vec<f32> =
        (0..=u8::MAX).map(|level| srgb_to_linear(Vec3::splat(f32::from(level) / 255.0)).x).collect();
    let linear = |&[rgb @ .., _]: &[u8; 4]| Vec3::from(rgb.map(|level| levels[usize::from(level)]));
    Ok(Panorama { size: picture.size, texels: picture.pixels.par_iter().map(linear).collect() })
}
