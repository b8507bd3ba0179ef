//! The sky pictures on the GPU, and the uniforms that a scene's picture sets.

use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::{Quat, UVec2};
use indicatif::HumanBytes;

use super::{
    records::{Frame, Light},
    settings::{Quality, Settings},
};
use crate::{
    asset::Content,
    constants::{SKY_LIGHTING, SKY_PICTURE},
    scene::Look,
    sky::{KeyLight, SkyPicture},
    user_shader::Role,
};

/// A picture is not shrunk below this many pixels to make room.
const MIN_PIXELS: u32 = 1 << 19;
/// A key light that is a lamp stands this far away, so that its rays are parallel.
const LAMP_DISTANCE: f32 = 1e8;

pub struct ResidentSky {
    pub picture: Arc<SkyPicture>,
    /// The address of its first word in the asset buffer.
    pub address: u32,
    /// Whether the key light is a light of its own. `film` samples the whole picture instead.
    pub has_separate_key_light: bool,
}

/// Returns the size that each picture is uploaded at. The largest is halved until all fit into `max_bytes`.
pub fn fit(pictures: &[Arc<SkyPicture>], max_bytes: u64) -> Result<Vec<UVec2>> {
    let mut sizes: Vec<UVec2> = pictures.iter().map(|picture| picture.size).collect();
    let bytes = |sizes: &[UVec2]| 4 * sizes.iter().copied().map(SkyPicture::word_count).sum::<u64>();
    while bytes(&sizes) > max_bytes {
        let largest = (0..sizes.len()).max_by_key(|&index| sizes[index].element_product()).unwrap_or(0);
        ensure!(
            sizes[largest].element_product() > MIN_PIXELS,
            "{}: the demo's skies need at least {}, and beside its assets this device has room for {}",
            pictures[largest].name,
            HumanBytes(bytes(&sizes)),
            HumanBytes(max_bytes)
        );
        sizes[largest] = sizes[largest].map(|side| side.div_ceil(2));
    }
    for (picture, size) in pictures.iter().zip(&sizes).filter(|(picture, size)| picture.size != **size) {
        log::warn!("{}: it is shown at {} x {}, to fit this device's memory", picture.name, size.x, size.y);
    }
    Ok(sizes)
}

/// The number of words in the tables that are made from a sky shader. Only `film` needs the large ones.
pub fn table_words(content: &Content, settings: Settings) -> u32 {
    match settings.shading().filter(|_| content.shaders.iter().any(|shader| shader.role == Role::Sky)) {
        Some(Quality::Film) => SKY_PICTURE,
        Some(_) => SKY_LIGHTING,
        None => 0,
    }
}

impl ResidentSky {
    /// Puts the picture in place of the gradient, in uniforms that were made for `look`.
    pub fn apply(&self, look: &Look, frame: &mut Frame) {
        let (picture, world) = (&self.picture, &mut frame.world);
        world.sky_image = self.address;
        world.sky_intensity *= picture.unit;
        world.zenith = picture.light_from_above * world.sky_intensity;
        world.horizon = picture.horizon * world.sky_intensity;
        world.nadir = picture.light_from_below * world.sky_intensity;
        if look.fog.color.is_none() {
            world.fog_color = world.horizon;
        }
        let Some(mut light) = picture.key_light else { return };
        light.direction = Quat::from_rotation_y(look.sky.rotation.to_radians()) * light.direction;
        light.irradiance *= world.sky_intensity;
        let is_underground = look.ground.visible && light.direction.y <= 0.0;
        let is_the_sun = self.has_separate_key_light && world.sunlight.max_element() == 0.0;
        if !is_the_sun {
            // The shaders take the light on open ground from this and the sun.
            world.zenith += light.irradiance * light.direction.y.max(0.0);
        }
        if self.has_separate_key_light && !is_underground {
            add_key_light(light, is_the_sun, frame);
        }
    }
}

/// The key light takes the sun's place while that is off, and is a distant lamp otherwise.
fn add_key_light(light: KeyLight, is_the_sun: bool, Frame { world, lights, .. }: &mut Frame) {
    let (direction, irradiance, radius) = (light.direction, light.irradiance, light.radius.tan());
    if is_the_sun {
        (world.to_sun, world.sunlight, world.sun_radius) = (direction, irradiance, radius);
        world.sun_is_in_picture = true.into();
    } else if let Some(lamp) = lights.get_mut(world.light_count as usize) {
        *lamp = Light {
            position: direction * LAMP_DISTANCE,
            radius: radius * LAMP_DISTANCE,
            intensity: irradiance * (1.0 + radius * radius) * LAMP_DISTANCE * LAMP_DISTANCE,
            ..bytemuck::Zeroable::zeroed()
        };
        world.light_count += 1;
    }
}
