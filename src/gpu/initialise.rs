//! The constructors that have to run commands on the GPU: filling a buffer or a texture, and setting an image's
//! first layout.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::{
    buffer::{Buffer, BufferUse},
    commands::Commands,
    device::Device,
    image::{Format, Image, ImageDesc, ImageUse},
};
use crate::bitmap::Bitmap;

/// Contents are uploaded in pieces of at most this size.
const STAGING_BYTES: usize = 16 << 20;

impl Buffer {
    /// Creates a device-local buffer that holds `parts` end to end and then `spare` more bytes, and waits for the
    /// upload.
    pub fn with_contents(device: &Rc<Device>, parts: &[&[u8]], spare: usize) -> Result<Self> {
        let filled: usize = parts.iter().map(|part| part.len()).sum();
        let buffer = Self::new(device, filled + spare, BufferUse::Shader)?;
        let mut staging = Self::new(device, filled.min(STAGING_BYTES), BufferUse::Upload)?;
        let mut commands = Commands::new(device)?;
        let mut offset = 0;
        for piece in parts.iter().flat_map(|part| part.chunks(STAGING_BYTES)) {
            staging.bytes_mut()[..piece.len()].copy_from_slice(piece);
            commands.submit(|recorder| recorder.copy(&staging, 0..piece.len(), &buffer, offset))?;
            commands.wait()?;
            offset += piece.len();
        }
        Ok(buffer)
    }
}

impl Image {
    pub fn new(device: &Rc<Device>, size: UVec2, format: Format) -> Result<Self> {
        Self::with_desc(device, ImageDesc::storage(format, size, 1))
    }

    /// Creates a texture with mip levels, whose first row is the bitmap's last, and waits for the upload.
    pub fn from_bitmap(device: &Rc<Device>, bitmap: &Bitmap) -> Result<Self> {
        let (size, purpose) = (bitmap.size, ImageUse::Texture { has_mips: true });
        let image = Self::with_desc(device, ImageDesc { format: Format::Rgba8, size, purpose })?;
        let rows: Vec<&[u8]> = bitmap.rows_from_bottom().collect();
        let rows_at_once = (STAGING_BYTES / rows[0].len()).min(rows.len());
        let mut staging = Buffer::new(device, rows_at_once * rows[0].len(), BufferUse::Upload)?;
        let mut commands = Commands::new(device)?;
        for (first, piece) in (0..).step_by(rows_at_once).zip(rows.chunks(rows_at_once)) {
            let slots = staging.bytes_mut().chunks_mut(rows[0].len());
            slots.zip(piece).for_each(|(slot, row)| slot.copy_from_slice(row));
            commands
                .submit(|recorder| recorder.upload(&staging, 0, &image, first..first + piece.len() as u32))?;
            commands.wait()?;
        }
        commands.submit(|recorder| recorder.generate_mips(&image))?;
        commands.wait()?;
        Ok(image)
    }

    /// Creates an image in the general layout. Its contents are undefined.
    pub fn with_desc(device: &Rc<Device>, desc: ImageDesc) -> Result<Self> {
        let image = Self::allocate(device, desc)?;
        let mut commands = Commands::new(device)?;
        commands.submit(|recorder| {
            recorder.transition(image.handle.raw, vk::ImageLayout::UNDEFINED, vk::ImageLayout::GENERAL)
        })?;
        commands.wait()?;
        Ok(image)
    }
}
