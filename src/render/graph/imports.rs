//! The resources that outlive a submission. A graph refers to them only by name, so it can be built before
//! any memory is allocated.

use std::rc::Rc;

use anyhow::Result;
use glam::UVec2;

use crate::gpu::{Buffer, Device, Format, Image, Resource};

#[derive(Clone, Copy)]
pub enum Import {
    /// The finished picture, in RGBA8.
    Picture,
    /// The accumulation image, which holds the sum of the picture's samples so far.
    Accumulation,
    /// The graphics buffer, which holds titles and images.
    Graphics,
}

/// The imported images, which have the picture's size.
pub struct Targets {
    pub picture: Image,
    accumulation: Image,
}

impl Targets {
    pub fn new(device: &Rc<Device>, size: UVec2, accumulates: bool) -> Result<Self> {
        Ok(Self {
            picture: Image::new(device, size, Format::Rgba8)?,
            accumulation: Image::new(
                device,
                if accumulates { size } else { UVec2::ONE },
                Format::Rgba32Float,
            )?,
        })
    }

    /// Returns a function that looks up the resource behind each import.
    pub fn resolver<'a>(&'a self, graphics: &'a Buffer) -> impl Fn(Import) -> Resource<'a> {
        move |import| match import {
            Import::Picture => Resource::Image(&self.picture),
            Import::Accumulation => Resource::Image(&self.accumulation),
            Import::Graphics => Resource::Storage(graphics),
        }
    }
}
