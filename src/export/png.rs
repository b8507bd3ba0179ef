//! Writes pictures as PNG.

use std::io::Write;

use anyhow::Result;
use glam::UVec2;

/// `pixels` are sRGB with straight alpha. Each of `notes` is the keyword and the text of a text chunk.
pub fn write(out: &mut dyn Write, size: UVec2, pixels: &[u8], notes: &[(&str, String)]) -> Result<()> {
    let mut encoder = png::Encoder::new(out, size.x, size.y);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    for (keyword, text) in notes {
        encoder.add_text_chunk((*keyword).into(), text.clone())?;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
