//! The images and the queue that passes hand to each other. Those that a quality does not use are one pixel.

use std::rc::Rc;

use anyhow::{Result, ensure};
use glam::UVec2;

use super::{Quality, Settings, passes};
use crate::{
    constants::{
        BIND_AMBIENT, BIND_BLOOM, BIND_GUIDE, BIND_PICTURE, BIND_QUEUE, BIND_RADIANCE, BIND_STARTS, BIND_SUM,
        EDGE_SAMPLES, QUEUE_HEADER_WORDS, QUEUE_WIDTH, TILE,
    },
    gpu::{Buffer, BufferUse, Device, Format, Image, Resource},
};

/// An indirect dispatch is only sure of 65,535 rows.
const MAX_QUEUED: u32 = 65_535 * QUEUE_WIDTH * (TILE * TILE / EDGE_SAMPLES);

pub struct Canvas {
    /// sRGB values with straight alpha.
    pub picture: Image,
    /// Tiles to inspect, or pixels to anti-alias.
    pub queue: Buffer,
    others: Vec<(u32, Image)>,
}

impl Canvas {
    pub fn new(device: &Rc<Device>, settings: Settings, size: UVec2) -> Result<Self> {
        let picture = Image::new(device, size, Format::Rgba8)?;
        let is = |quality| settings.shading() == Some(quality);
        let images = [
            // How far each tile's rays are clear.
            (BIND_STARTS, Format::R32, passes::tiles(size), true),
            (BIND_RADIANCE, Format::Rgba16, size, settings.shading().is_some()),
            (BIND_SUM, Format::Rgba32, size, settings.samples() > 1),
            // Each pixel's normal and distance.
            (BIND_GUIDE, Format::Rgba32, size, is(Quality::Live)),
            (BIND_AMBIENT, Format::Rgba16, size, is(Quality::Live)),
            (
                BIND_BLOOM,
                Format::Rgba16,
                passes::bloom::atlas_size(size),
                is(Quality::Live) || is(Quality::Film),
            ),
        ];
        let image = |(binding, format, size, is_used)| {
            Ok((binding, Image::new(device, if is_used { size } else { UVec2::ONE }, format)?))
        };

        let points = if is(Quality::Live) && settings.samples() == 1 { size } else { passes::tiles(size) }
            .element_product();
        let bytes = 4 * u64::from(QUEUE_HEADER_WORDS + points);
        ensure!(
            bytes <= device.max_buffer_bytes() && points <= MAX_QUEUED,
            "this device cannot anti-alias {}x{} pixels at once; use --samples",
            size.x,
            size.y
        );
        Ok(Self {
            picture,
            queue: Buffer::new(device, bytes as usize, BufferUse::Shader)?,
            others: images.into_iter().map(image).collect::<Result<_>>()?,
        })
    }

    pub fn resources(&self) -> Vec<(u32, Resource<'_>)> {
        let others = self.others.iter().map(|(binding, image)| (*binding, Resource::Image(image)));
        others
            .chain([
                (BIND_PICTURE, Resource::Image(&self.picture)),
                (BIND_QUEUE, Resource::Storage(&self.queue)),
            ])
            .collect()
    }
}
