//! Converts a scene's settings to the shaders' uniforms, in linear light and radians.
//!
//! Animation curves can overshoot, so values are also clamped to their valid ranges here.

use glam::{UVec2, Vec2, Vec3};

use super::records::{Grade, Lens, Light, World};
use crate::{
    color::srgb_to_linear,
    constants::NO_SKY_IMAGE,
    scene::{Camera, Look, Post},
};

/// The least distance or size, where the shaders would otherwise divide by zero.
const MIN_LENGTH: f32 = 1e-3;
/// The largest angular diameter of the sun, in degrees.
const MAX_SUN_SIZE: f32 = 90.0;
/// The limit of the exposure in either direction, in stops.
const MAX_EXPOSURE: f32 = 30.0;
const MAX_CONTRAST: f32 = 4.0;
/// A flash of `f`, from 0 to 1, adds a radiance of `FLASH_SCALE * (2^(FLASH_STOPS * f) - 1)`. So it starts gently, and
/// ends far past the tone curve's shoulder.
const FLASH_STOPS: f32 = 9.0;
const FLASH_SCALE: f32 = 0.125;

/// Converts an sRGB colour to linear light. Negative channels become 0.
pub fn linear(color: Vec3) -> Vec3 {
    srgb_to_linear(color.max(Vec3::ZERO))
}

fn saturate(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

pub fn lens(camera: &Camera, size: UVec2) -> Lens {
    let [right, up, forward] = camera.axes();
    let pixel_size = 2.0 * (camera.fov.to_radians() / 2.0).tan() / size.y as f32;
    let (right, down) = (right * pixel_size, -up * pixel_size);
    Lens {
        eye: camera.position,
        aperture: camera.aperture,
        corner: forward - (right * size.x as f32 + down * size.y as f32) / 2.0,
        focus: camera.focus.unwrap_or(camera.position.distance(camera.target)).max(MIN_LENGTH),
        right,
        width: size.x,
        down,
        height: size.y,
    }
}

pub fn world(Look { sun, sky, fog, ground, lights, .. }: &Look) -> World {
    let sky_radiance = |color| linear(color) * sky.intensity.max(0.0);
    World {
        to_sun: sun.direction.normalize_or(Vec3::Y),
        sun_radius: (sun.size.clamp(0.0, MAX_SUN_SIZE).to_radians() / 2.0).tan(),
        sunlight: linear(sun.color) * sun.intensity.max(0.0),
        light_count: lights.len() as u32,
        zenith: sky_radiance(sky.zenith),
        fog_density: fog.density.max(0.0),
        horizon: sky_radiance(sky.horizon),
        fog_falloff: fog.height.max(MIN_LENGTH).recip(),
        nadir: sky_radiance(sky.nadir),
        ground_height: if ground.visible { ground.height } else { f32::MIN },
        fog_color: fog.color.map_or(sky_radiance(sky.horizon), linear),
        ground_metal: saturate(ground.metal),
        ground_color: linear(ground.color).min(Vec3::ONE),
        ground_roughness: saturate(ground.roughness),
        sky_rotation: Vec2::from_angle(sky.rotation.to_radians()),
        sky_intensity: sky.intensity.max(0.0),
        sky_image: NO_SKY_IMAGE,
        fog_shafts: saturate(fog.shafts),
        catches_shadows: ground.shadow_catcher.into(),
        sun_is_in_picture: 0,
        sky_is_drawn: 0,
    }
}

pub fn lamps(look: &Look) -> impl Iterator<Item = Light> {
    look.lights.iter().map(|light| Light {
        position: light.position,
        radius: light.radius.max(MIN_LENGTH),
        // Light falls with the square of the distance, so this leaves `light.intensity` at the distance `reach`.
        intensity: linear(light.color) * light.intensity * light.reach * light.reach,
        padding: 0.0,
    })
}

pub fn grade(post: &Post) -> Grade {
    Grade {
        gain: linear(post.tint) * post.exposure.clamp(-MAX_EXPOSURE, MAX_EXPOSURE).exp2(),
        bloom: post.bloom.max(0.0),
        lift: post.lift.map(saturate),
        contrast: post.contrast.clamp(0.0, MAX_CONTRAST),
        flash: linear(post.flash_color)
            * (FLASH_STOPS * saturate(post.flash)).exp2().mul_add(FLASH_SCALE, -FLASH_SCALE),
        saturation: post.saturation.max(0.0),
        fade_color: post.fade_color.map(saturate),
        fade: saturate(post.fade),
        filmic: saturate(post.filmic),
        vignette: saturate(post.vignette),
        grain: saturate(post.grain),
        dither: post.dither.max(0.0),
    }
}
