//! The resources that outlive a submission. A graph only names them, so one can be built with no memory at all.

use std::rc::Rc;

use anyhow::Result;
use glam::UVec2;

use crate::gpu::{Buffer, Device, Format, Image, Resource};

#[derive(Clone, Copy)]
pub enum Import {
    Picture,
    /// Of the picture's samples so far.
    Sum,
    /// The words of titles and images.
    Graphics,
}

/// The images among them, which have the picture's size.
pub struct Targets {
    pub picture: Image,
    sum: Image,
}

impl Targets {
    pub fn new(device: &Rc<Device>, size: UVec2, has_sum: bool) -> Result<Self> {
        Ok(Self {
            picture: Image::new(device, size, Format::Rgba8)?,
            sum: Image::new(device, if has_sum { size } else { UVec2::ONE }, Format::Rgba32Float)?,
        })
    }

    pub fn with<'a>(&'a self, graphics: &'a Buffer) -> impl Fn(Import) -> Resource<'a> {
        move |import| match import {
            Import::Picture => Resource::Image(&self.picture),
            Import::Sum => Resource::Image(&self.sum),
            Import::Graphics => Resource::Storage(graphics),
        }
    }
}
