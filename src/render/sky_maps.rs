//! The maps that a sky shader is drawn into, and which of them a sample has to draw again.
//!
//! The tracing passes read those maps and never call the shader. So a change to it recompiles none of them, and it
//! cannot cost them registers.

use std::rc::Rc;

use anyhow::Result;
use glam::{Mat3, UVec2};

use super::{
    settings::{Quality, Settings},
    uniforms,
    user_shaders::{GpuShaders, SKY_FORMAT},
};
use crate::{
    constants::{BIND_SKY_LIGHT, BIND_SKY_PANORAMA, BIND_SKY_VIEW, SKY_LIGHTING_WIDTH},
    gpu::{Device, Image, ImageDesc, ImageUse, Resource},
    scene::{Filter, Sampling, Scene, ShaderCall, Wrap},
    user_shader::Role,
};

/// Outside `film`, the light comes from a panorama of this width. A sun still covers a few of its texels.
const LIGHT_WIDTH: u32 = 512;
/// The panorama for reflections has about as many texels as the picture has pixels, within these widths.
const MIN_PANORAMA_WIDTH: u32 = 1024;
const MAX_PANORAMA_WIDTH: u32 = 4096;

/// In a demo without a sky shader, each image is one texel, since the tracing passes still need them bound.
pub struct SkyMaps {
    /// A small panorama with mip levels, from which the lighting tables are made.
    pub light: Image,
    /// A larger one, for reflections.
    pub panorama: Image,
    /// The sky as the camera sees it, with a texel for each traced pixel.
    pub view: Image,
    /// What the maps hold.
    drawn: Option<Drawn>,
}

#[derive(PartialEq)]
struct Drawn {
    call: ShaderCall,
    has_panorama: bool,
    view: (Mat3, UVec2),
}

/// The maps that a sample draws.
#[derive(Clone, Copy, Default)]
pub struct SkyUpdate {
    /// The size of each panorama that is out of date.
    pub light: Option<UVec2>,
    pub panorama: Option<UVec2>,
    /// If the view is, the matrix that gives its directions.
    pub view: Option<Mat3>,
}

impl SkyMaps {
    pub fn new(device: &Rc<Device>, shaders: &GpuShaders, size: UVec2, settings: Settings) -> Result<Self> {
        let map = |size, has_mips| {
            let (size, purpose) = match shaders.has(Role::Sky) {
                true => (size, ImageUse::Target { has_mips }),
                false => (UVec2::ONE, ImageUse::Texture { has_mips }),
            };
            Image::with_desc(device, ImageDesc { format: SKY_FORMAT, size, purpose })
        };
        let sphere = |width: u32| UVec2::new(width, width / 2);
        let light_width = if settings.quality == Quality::Film { SKY_LIGHTING_WIDTH } else { LIGHT_WIDTH };
        let panorama_width = size.y.next_power_of_two().clamp(MIN_PANORAMA_WIDTH, MAX_PANORAMA_WIDTH);
        Ok(Self {
            light: map(sphere(light_width), true)?,
            panorama: map(sphere(panorama_width), false)?,
            view: map(size, false)?,
            drawn: None,
        })
    }

    pub fn resources<'a>(&'a self, shaders: &'a GpuShaders) -> [(u32, Resource<'a>); 3] {
        let sampled =
            |image, filter, wrap| Resource::Sampled(image, &shaders.samplers[&Sampling { filter, wrap }]);
        [
            (BIND_SKY_LIGHT, sampled(&self.light, Filter::Mipmap, Wrap::Panorama)),
            (BIND_SKY_PANORAMA, sampled(&self.panorama, Filter::Linear, Wrap::Panorama)),
            (BIND_SKY_VIEW, sampled(&self.view, Filter::Linear, Wrap::Clamp)),
        ]
    }

    /// Returns the maps that a scene needs drawn, and counts them as drawn. Most samples of a picture need none.
    pub fn update(&mut self, scene: &Scene, traced_size: UVec2) -> SkyUpdate {
        let Some(call) = &scene.sky_shader else { return SkyUpdate::default() };
        let (is_reflected, view) =
            (scene.features.is_shiny(), (view_matrix(scene, traced_size), traced_size));
        let before = self.drawn.take().filter(|drawn| drawn.call == *call);
        let had_panorama = before.as_ref().is_some_and(|drawn| drawn.has_panorama);
        self.drawn = Some(Drawn { call: call.clone(), has_panorama: had_panorama || is_reflected, view });
        SkyUpdate {
            light: before.is_none().then(|| self.light.size()),
            panorama: (is_reflected && !had_panorama).then(|| self.panorama.size()),
            view: before.is_none_or(|drawn| drawn.view != view).then_some(view.0),
        }
    }

    /// Call this if the sample that `update` was called for has not been submitted.
    pub fn forget(&mut self) {
        self.drawn = None;
    }
}

/// Takes `(u, v, 1)`, from the picture's bottom left corner, to a direction in the sky's own, unrotated space.
fn view_matrix(scene: &Scene, size: UVec2) -> Mat3 {
    let lens = uniforms::lens(&scene.camera, size);
    let (across, down) = (lens.right * size.x as f32, lens.down * size.y as f32);
    Mat3::from_rotation_y(-scene.look.sky.rotation.to_radians())
        * Mat3::from_cols(across, -down, lens.corner + down)
}
