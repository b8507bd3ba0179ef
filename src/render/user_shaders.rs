//! What a demo's own shaders need on the GPU: the pictures that they read, and samplers.

use std::{rc::Rc, sync::Arc};

use anyhow::{Context, Result, ensure};
use glam::UVec2;
use rustc_hash::FxHashMap;

use super::{graph::DrawProgram, settings::Settings};
use crate::{
    asset::Content,
    bitmap::Bitmap,
    gpu::{Device, Format, Image, Sampler},
    scene::{Filter, Sampling, Wrap},
    user_shader::{Role, UserShader},
};

/// The format of the maps that a sky shader draws, which hold radiance.
pub const SKY_FORMAT: Format = Format::Rgba16Float;

pub struct GpuShaders {
    /// The content's shaders. There are none in the unlit views.
    pub shaders: Vec<Arc<UserShader>>,
    /// One for each of the content's textures.
    pub textures: Vec<Image>,
    /// One texel of transparent black.
    pub blank: Image,
    pub samplers: FxHashMap<Sampling, Sampler>,
    /// The format of depth, and of the buffers that ask for floats.
    pub float_format: Format,
}

impl GpuShaders {
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<Self> {
        let is_lit = settings.shading().is_some();
        let shaders = if is_lit { content.shaders.clone() } else { Vec::new() };
        if let Some(shader) = shaders.first() {
            ensure!(device.can_draw(), "{}: {} cannot run fragment shaders", shader.name, device.info().name);
        }
        let textures = content.textures.iter().filter(|_| is_lit).map(|bitmap| {
            Image::from_bitmap(device, bitmap)
                .with_context(|| format!("a shader's picture of {} x {}", bitmap.size.x, bitmap.size.y))
        });
        let samplings = [Filter::Nearest, Filter::Linear, Filter::Mipmap].into_iter().flat_map(|filter| {
            [Wrap::Clamp, Wrap::Repeat, Wrap::Panorama].map(|wrap| Sampling { filter, wrap })
        });
        Ok(Self {
            shaders,
            textures: textures.collect::<Result<_>>()?,
            blank: Image::from_bitmap(device, &Bitmap { size: UVec2::ONE, pixels: vec![[0; 4]] })?,
            samplers: samplings
                .map(|sampling| Ok((sampling, Sampler::new(device, sampling)?)))
                .collect::<Result<_>>()?,
            float_format: Format::for_float_textures(device),
        })
    }

    /// The memory that the content's textures take. Their mip levels add a third.
    pub fn texture_bytes(content: &Content, settings: Settings) -> u64 {
        let textures = content.textures.iter().filter(|_| settings.shading().is_some());
        textures.map(|bitmap| size_of_val(&bitmap.pixels[..]) as u64 * 4 / 3).sum()
    }

    pub fn has(&self, role: Role) -> bool {
        self.shaders.iter().any(|shader| shader.role == role)
    }

    /// The program that draws one pass of a shader. The last pass's number is that of the early passes.
    pub fn program(&self, shader: usize, pass: usize) -> DrawProgram {
        let shader = self.shaders[shader].clone();
        let format = match shader.early_passes.get(pass) {
            Some(pass) if pass.is_float => self.float_format,
            None if shader.role == Role::Sky => SKY_FORMAT,
            _ => Format::Rgba8,
        };
        DrawProgram { shader, format, blends: false }
    }

    /// Every program that a scene can need. Only an effect's last pass has an opacity.
    pub fn all_programs(&self) -> Vec<DrawProgram> {
        let mut programs = Vec::new();
        for (index, shader) in self.shaders.iter().enumerate() {
            let last = shader.early_passes.len();
            programs.extend((0..=last).map(|pass| self.program(index, pass)));
            if shader.role == Role::Effect {
                programs.push(DrawProgram { blends: true, ..self.program(index, last) });
            }
        }
        programs
    }
}
