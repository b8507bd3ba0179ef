//! The passes that are not compute shaders: draws with users' shaders, and the copies that give those their textures.

use std::{ops::Range, sync::Arc};

use super::resource::Image;
use crate::{gpu::Format, scene::Sampling, user_shader::UserShader};

pub(super) enum Raster {
    Blit {
        from: Image,
        to: Image,
        flips: bool,
    },
    /// It copies pixels from this offset in the graph's staged bytes.
    Upload {
        offset: usize,
        to: Image,
    },
    GenerateMips(Image),
    /// The draw, and where its uniform block lies in the graph's staged bytes.
    Draw(Draw, Range<usize>),
}

/// What a graphics pipeline is made from.
#[derive(Clone)]
pub struct DrawProgram {
    pub shader: Arc<UserShader>,
    /// The format of the image that it draws into.
    pub format: Format,
    /// Whether it can draw with an opacity below 1. It then has to read its target.
    pub blends: bool,
}

/// One run of a user's shader over an image.
pub struct Draw {
    pub program: DrawProgram,
    /// The textures that it samples, one for each of `MAX_INPUTS`. lavapipe crashes on a binding that is left empty.
    pub textures: Vec<(Image, Sampling)>,
    pub target: Image,
    pub opacity: f32,
}

impl Raster {
    /// The images that it reads, and the one that it writes.
    pub(super) fn images(&self) -> (Vec<Image>, Image) {
        match *self {
            Self::Blit { from, to, .. } => (vec![from], to),
            Self::Upload { to, .. } | Self::GenerateMips(to) => (Vec::new(), to),
            Self::Draw(ref draw, _) => (draw.textures.iter().map(|texture| texture.0).collect(), draw.target),
        }
    }
}
