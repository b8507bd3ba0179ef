//! The resources that outlive a submission. A graph refers to them only by name, so it can be built before
//! any memory is allocated.

use std::rc::Rc;

use anyhow::Result;
use glam::UVec2;

use crate::{
    constants::{AOV_PLANES, DENOISE_SUM_LAYERS},
    gpu::{Buffer, Device, Format, Image, ImageDesc, Resource},
    render::settings::Settings,
};

#[derive(Clone, Copy)]
pub enum Import {
    /// The finished picture, in RGBA8.
    Picture,
    /// The accumulation image, which holds the sum of the picture's samples so far.
    Accumulation,
    /// The planes of the output for compositing, and the sums of the normals and the albedos that go into it.
    Aovs,
    NormalSum,
    AlbedoSum,
    /// The denoiser's sums over the picture's samples so far: the parts of the light, and the guides.
    DenoiseSums,
    /// The graphics buffer, which holds titles and images.
    Graphics,
}

/// The imported images, which have the picture's size.
pub struct Targets {
    pub picture: Image,
    accumulation: Image,
    /// `Aovs`, `NormalSum` and `AlbedoSum`, if the output is linear.
    aovs: Option<[Image; 3]>,
    denoise_sums: Image,
}

impl Targets {
    pub fn new(device: &Rc<Device>, size: UVec2, settings: Settings) -> Result<Self> {
        let size_if = |is_used| if is_used { size } else { UVec2::ONE };
        let sum = || Image::new(device, size_if(settings.samples() > 1), Format::Rgba32Float);
        let planes = ImageDesc { format: Format::R32Uint, size, layers: AOV_PLANES };
        let denoise_sums = ImageDesc {
            format: Format::Rgba32Float,
            size: size_if(settings.denoises()),
            layers: DENOISE_SUM_LAYERS,
        };
        Ok(Self {
            picture: Image::new(device, size, Format::Rgba8)?,
            accumulation: sum()?,
            aovs: if settings.linear {
                Some([Image::with_desc(device, planes)?, sum()?, sum()?])
            } else {
                None
            },
            denoise_sums: Image::with_desc(device, denoise_sums)?,
        })
    }

    /// The image that is read back.
    pub fn output(&self) -> &Image {
        self.aovs.as_ref().map_or(&self.picture, |aovs| &aovs[0])
    }

    /// Returns a function that looks up the resource behind each import.
    pub fn resolver<'a>(&'a self, graphics: &'a Buffer) -> impl Fn(Import) -> Resource<'a> {
        let aov = |index: usize| Resource::Image(&self.aovs.as_ref().expect("the output is linear")[index]);
        move |import| match import {
            Import::Picture => Resource::Image(&self.picture),
            Import::Accumulation => Resource::Image(&self.accumulation),
            Import::Aovs => aov(0),
            Import::NormalSum => aov(1),
            Import::AlbedoSum => aov(2),
            Import::DenoiseSums => Resource::Image(&self.denoise_sums),
            Import::Graphics => Resource::Storage(graphics),
        }
    }
}
