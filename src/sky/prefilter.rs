//! The small, blurred maps that light a scene in `draft` and `live`.
//!
//! Their first and last rows lie on the poles, so that level ground gets one exact value.

use std::f32::consts::PI;

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use super::panorama::{self, Panorama, Patch};
use crate::constants::{
    SKY_AMBIENT_EXPONENT, SKY_HORIZON_BANDS, SKY_MAX_HORIZON_OVER_MEAN, SKY_SMALL_HEIGHT, SKY_SMALL_WIDTH,
};

/// The picture is shrunk to this size before it is convolved.
const SOURCE_SIZE: UVec2 = UVec2::new(64, 32);

pub struct Prefiltered {
    /// The radiance that an ambient ray sees.
    pub ambient: Vec<Vec3>,
    /// The light of the whole sky, and that of its upper half, for a scene with a ground.
    pub whole: Irradiance,
    pub upper: Irradiance,
    /// One row, with the radiance just above the horizon.
    pub horizon: Vec<Vec3>,
}

/// Two maps over a surface's normal.
pub struct Irradiance {
    /// The radiance of a white surface.
    pub irradiance: Vec<Vec3>,
    /// The factor on ambient rays that gives the surface back the light which their blur has moved elsewhere.
    pub gain: Vec<Vec3>,
}

impl Prefiltered {
    pub fn new(map: &Panorama) -> Self {
        let source = map.resized(SOURCE_SIZE);
        let patches = source.patches();
        let blur = |patch: &Patch| lobe_mean(&source.texels, &patches, patch.direction, SKY_AMBIENT_EXPONENT);
        let blurred: Vec<Vec3> = patches.par_iter().map(blur).collect();
        let irradiance_of_first = |count: usize| {
            let light = |texels: &[Vec3], normal| lobe_mean(&texels[..count], &patches, normal, 1);
            // Where no light arrives, this makes the gain 1.
            let ratio = |a: Vec3, b: Vec3| (a + f32::MIN_POSITIVE) / (b + f32::MIN_POSITIVE);
            Irradiance {
                irradiance: small_map(|normal| light(&source.texels, normal)),
                gain: small_map(|normal| ratio(light(&source.texels, normal), light(&blurred, normal))),
            }
        };
        Self {
            ambient: small_map(|direction| {
                lobe_mean(&source.texels, &patches, direction, SKY_AMBIENT_EXPONENT)
            }),
            whole: irradiance_of_first(patches.len()),
            upper: irradiance_of_first(patches.len() / 2),
            horizon: horizon(map),
        }
    }
}

fn horizon(map: &Panorama) -> Vec<Vec3> {
    let band = map.size.with_y(map.size.y / SKY_HORIZON_BANDS);
    let first = map.texels.len() / 2 - band.element_product() as usize;
    let ceiling = SKY_MAX_HORIZON_OVER_MEAN as f32 * map.mean_brightness();
    let texel =
        |index: usize| map.texels[first + index] - panorama::excess(map.texels[first + index], ceiling);
    let rows = Panorama::resampled(band, band.with_x(SKY_SMALL_WIDTH), texel).texels;
    let mean =
        |column| rows.iter().skip(column).step_by(SKY_SMALL_WIDTH as usize).sum::<Vec3>() / band.y as f32;
    (0..SKY_SMALL_WIDTH as usize).map(mean).collect()
}

fn small_map(value: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<Vec3> {
    let texel = |index: u32| {
        let (sine, cosine) =
            (PI * (index / SKY_SMALL_WIDTH) as f32 / (SKY_SMALL_HEIGHT - 1) as f32).sin_cos();
        value(panorama::azimuth(index % SKY_SMALL_WIDTH, SKY_SMALL_WIDTH) * sine + Vec3::Y * cosine)
    };
    (0..SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT).into_par_iter().map(texel).collect()
}

/// The mean over the sphere, weighted by this power of the cosine with `axis`. Patches past the last texel are black.
fn lobe_mean(texels: &[Vec3], patches: &[Patch], axis: Vec3, exponent: u32) -> Vec3 {
    let (mut sum, mut total) = (Vec3::ZERO, 0.0);
    for (index, patch) in patches.iter().enumerate() {
        let weight = patch.direction.dot(axis).max(0.0).powi(exponent as i32) * patch.solid_angle;
        sum += weight * texels.get(index).unwrap_or(&Vec3::ZERO);
        total += weight;
    }
    sum / total
}
