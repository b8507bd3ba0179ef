//! The constructors that have to run commands on the GPU: filling a buffer, and setting an image's first layout.

use std::rc::Rc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::{
    buffer::{Buffer, BufferUse},
    commands::Commands,
    device::Device,
    image::{Format, Image, ImageDesc},
};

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
        Self::with_desc(device, ImageDesc { format, size, layers: 1 })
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
