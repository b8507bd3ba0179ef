//! A scene's settings in the shaders' units: linear light, radians, and safe ranges.

use bytemuck::Zeroable;
use glam::{UVec2, Vec3};

use super::records::{Grade, Lens, Light, World};
use crate::{
    color::srgb_to_linear,
    constants::MAX_LIGHTS,
    scene::{Camera, Look, Post},
};

/// Curves can overshoot, so every value is brought into its range here.
pub fn linear(color: Vec3) -> Vec3 {
    srgb_to_linear(color.max(Vec3::ZERO))
}

fn share(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

pub fn lens(camera: &Camera, size: UVec2) -> Lens {
    let [right, up, forward] = camera.axes();
    let pixel = 2.0 * (camera.fov.to_radians() / 2.0).tan() / size.y as f32;
    let (right, down) = (right * pixel, -up * pixel);
    Lens {
        eye: camera.position,
        aperture: camera.aperture,
        corner: forward - (right * size.x as f32 + down * size.y as f32) / 2.0,
        focus: camera.focus.unwrap_or(camera.position.distance(camera.target)).max(1e-3),
        right,
        width: size.x,
        down,
        height: size.y,
    }
}

pub fn world(Look { sun, sky, fog, ground, lights, .. }: &Look) -> World {
    let glow = |color| linear(color) * sky.intensity.max(0.0);
    World {
        to_sun: sun.direction.normalize_or(Vec3::Y),
        sun_radius: (sun.size.clamp(0.0, 90.0).to_radians() / 2.0).tan(),
        sunlight: linear(sun.color) * sun.intensity.max(0.0),
        light_count: lights.len() as u32,
        zenith: glow(sky.zenith),
        fog_density: fog.density.max(0.0),
        horizon: glow(sky.horizon),
        fog_falloff: fog.height.max(1e-3).recip(),
        nadir: glow(sky.nadir),
        ground_height: if ground.visible { ground.height } else { f32::MIN },
        fog_color: fog.color.map_or(glow(sky.horizon), linear),
        ground_metal: share(ground.metal),
        ground_color: linear(ground.color).min(Vec3::ONE),
        ground_roughness: share(ground.roughness),
    }
}

pub fn lights(look: &Look) -> [Light; MAX_LIGHTS as usize] {
    std::array::from_fn(|index| {
        look.lights.get(index).map_or(Light::zeroed(), |light| Light {
            position: light.position,
            radius: light.radius.max(1e-3),
            power: linear(light.color) * light.intensity * light.reach * light.reach,
            unused: 0.0,
        })
    })
}

pub fn grade(post: &Post) -> Grade {
    Grade {
        gain: linear(post.tint) * post.exposure.clamp(-30.0, 30.0).exp2(),
        bloom: post.bloom.max(0.0),
        lift: post.lift.map(share),
        contrast: post.contrast.clamp(0.0, 4.0),
        // It starts gently and ends far past the tone curve's shoulder.
        flash: linear(post.flash_color) * (9.0 * share(post.flash)).exp2().mul_add(0.125, -0.125),
        saturation: post.saturation.max(0.0),
        fade_color: post.fade_color.map(share),
        fade: share(post.fade),
        filmic: share(post.filmic),
        vignette: share(post.vignette),
        grain: share(post.grain),
        dither: post.dither.max(0.0),
    }
}
