//! The small, blurred maps that light a scene in `draft` and `live`.
//!
//! Their first and last rows lie on the poles, so that level ground gets one exact value.

use std::f32::consts::PI;

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use super::panorama::{self, Panorama};
use crate::constants::{SKY_SMALL_HEIGHT, SKY_SMALL_WIDTH};

/// The picture is shrunk to this size before it is convolved.
const SOURCE_SIZE: UVec2 = UVec2::new(64, 32);
/// An ambient ray sees the sky through a lobe of this power of the cosine. Its width is about the distance between
/// two of the 64 rays, so that no bright spot can fall between them.
const AMBIENT_EXPONENT: i32 = 32;

pub struct Prefiltered {
    /// The radiance that an ambient ray sees.
    pub ambient: Vec<Vec3>,
    /// For each normal, the radiance of a white surface: under the whole sky, and under its upper half alone.
    pub irradiance: Vec<Vec3>,
    pub upper_irradiance: Vec<Vec3>,
    /// One row, with the radiance just above the horizon.
    pub horizon: Vec<Vec3>,
}

impl Prefiltered {
    pub fn new(map: &Panorama) -> Self {
        let source = map.resized(SOURCE_SIZE);
        let (width, upper_half) = (SOURCE_SIZE.x as usize, source.texels.len() / 2);
        let mut upper = source.texels.clone();
        upper[upper_half..].fill(Vec3::ZERO);
        let above_horizon = |column| source.texels[upper_half - width + column];
        Self {
            ambient: convolve(&source, AMBIENT_EXPONENT),
            irradiance: convolve(&source, 1),
            upper_irradiance: convolve(&Panorama { size: SOURCE_SIZE, texels: upper }, 1),
            horizon: Panorama::resampled(
                SOURCE_SIZE.with_y(1),
                UVec2::new(SKY_SMALL_WIDTH, 1),
                above_horizon,
            )
            .texels,
        }
    }
}

/// Returns a small map of means, each weighted by this power of the cosine with its direction.
fn convolve(source: &Panorama, exponent: i32) -> Vec<Vec3> {
    let patches = source.patches();
    let mean = |index: u32| {
        let (sine, cosine) =
            (PI * (index / SKY_SMALL_WIDTH) as f32 / (SKY_SMALL_HEIGHT - 1) as f32).sin_cos();
        let axis = panorama::azimuth(index % SKY_SMALL_WIDTH, SKY_SMALL_WIDTH) * sine + Vec3::Y * cosine;
        let (mut sum, mut total) = (Vec3::ZERO, 0.0);
        for (&texel, patch) in source.texels.iter().zip(&patches) {
            let weight = patch.direction.dot(axis).max(0.0).powi(exponent) * patch.solid_angle;
            sum += weight * texel;
            total += weight;
        }
        sum / total
    };
    (0..SKY_SMALL_WIDTH * SKY_SMALL_HEIGHT).into_par_iter().map(mean).collect()
}
