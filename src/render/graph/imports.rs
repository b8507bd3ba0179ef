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
    /// In a transition, the finished picture of the shot before.
    Outgoing,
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
    /// The buffers of the assets and of the frame's uniforms, for the passes that write to them.
    Assets,
    Uniforms,
    /// One of the content's textures.
    Texture(usize),
    /// A texture of one texel, which is transparent black.
    Blank,
    /// The maps of a sky shader.
    SkyLight,
    SkyPanorama,
    SkyView,
}

/// The imported images, which have the picture's size.
pub struct Targets {
    pub picture: Image,
    outgoing: Image,
    accumulation: Image,
    /// `Aovs`, `NormalSum` and `AlbedoSum`, if the output is linear.
    aovs: Option<[Image; 3]>,
    denoise_sums: Image,
}

impl Targets {
    pub fn new(device: &Rc<Device>, size: UVec2, settings: Settings, has_transitions: bool) -> Result<Self> {
        let size_if = |is_used| if is_used { size } else { UVec2::ONE };
        let sum = || Image::new(device, size_if(settings.samples() > 1), Format::Rgba32Float);
        let planes = ImageDesc::storage(Format::R32Uint, size, AOV_PLANES);
        let denoise_sums =
            ImageDesc::storage(Format::Rgba32Float, size_if(settings.denoises()), DENOISE_SUM_LAYERS);
        Ok(Self {
            picture: Image::new(device, size, Format::Rgba8)?,
            outgoing: Image::new(device, size_if(has_transitions), Format::Rgba8)?,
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
}

/// The resource behind each import.
pub struct Imports<'a> {
    pub targets: &'a Targets,
    pub graphics: &'a Buffer,
    pub assets: &'a Buffer,
    pub uniforms: &'a Buffer,
    pub textures: &'a [Image],
    pub blank: &'a Image,
    pub sky_light: &'a Image,
    pub sky_panorama: &'a Image,
    pub sky_view: &'a Image,
}

impl<'a> Imports<'a> {
    pub(super) fn resolve(&self, import: Import) -> Resource<'a> {
        let targets = self.targets;
        let aov = |index: usize| &targets.aovs.as_ref().expect("the output is linear")[index];
        Resource::Image(match import {
            Import::Picture => &targets.picture,
            Import::Outgoing => &targets.outgoing,
            Import::Accumulation => &targets.accumulation,
            Import::Aovs => aov(0),
            Import::NormalSum => aov(1),
            Import::AlbedoSum => aov(2),
            Import::DenoiseSums => &targets.denoise_sums,
            Import::Texture(index) => &self.textures[index],
            Import::Blank => self.blank,
            Import::SkyLight => self.sky_light,
            Import::SkyPanorama => self.sky_panorama,
            Import::SkyView => self.sky_view,
            Import::Graphics => return Resource::Storage(self.graphics),
            Import::Assets => return Resource::Storage(self.assets),
            Import::Uniforms => return Resource::Storage(self.uniforms),
        })
    }
}
