//! Equirectangular pictures in linear light, and their geometry.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec3};
use rayon::prelude::*;

/// Brighter texels are cut down to this. It is above the real sun's radiance in nits.
const MAX_RADIANCE: f32 = 4e9;

/// The texels run row by row from the zenith. The middle column lies towards -Z, and +X is to its right.
pub struct Panorama {
    pub size: UVec2,
    pub texels: Vec<Vec3>,
}

/// A texel's place on the sphere.
#[derive(Clone, Copy)]
pub struct Patch {
    pub direction: Vec3,
    pub solid_angle: f32,
}

impl Panorama {
    /// Resamples a picture of the size `from`, whose texels `texel` gives by their index. Shrinking keeps the
    /// energy, and enlarging is bilinear.
    pub fn resampled(from: UVec2, size: UVec2, texel: impl Fn(usize) -> Vec3 + Sync) -> Self {
        let columns = taps(from.x, size.x, |column| (column.rem_euclid(from.x as i32) as u32, 1.0));
        let rows = taps(from.y, size.y, |row| {
            let row = row.clamp(0, from.y as i32 - 1) as u32;
            (row, if from.y > size.y { row_sine(row, from.y) } else { 1.0 })
        });
        let mut texels = vec![Vec3::ZERO; size.element_product() as usize];
        texels.par_chunks_mut(size.x as usize).zip(rows).for_each(|(line, rows)| {
            for (row, row_weight) in rows {
                for (sum, columns) in line.iter_mut().zip(&columns) {
                    for &(column, weight) in columns {
                        *sum += row_weight * weight * texel((row * from.x + column) as usize);
                    }
                }
            }
        });
        Self { size, texels }
    }

    pub fn resized(&self, size: UVec2) -> Self {
        Self::resampled(self.size, size, |index| self.texels[index])
    }

    /// Makes every texel finite and not negative. One that is not finite repeats its left neighbour, so that a
    /// sun which overflowed a half float gets no hole.
    pub fn repair(&mut self) {
        self.texels.par_chunks_mut(self.size.x as usize).for_each(|row| {
            let mut last = row.iter().copied().rfind(|texel| texel.is_finite()).unwrap_or_default();
            for texel in row {
                last = if texel.is_finite() { *texel } else { last };
                *texel = last.clamp(Vec3::ZERO, Vec3::splat(MAX_RADIANCE));
            }
        });
    }

    /// The patch of each texel.
    pub fn patches(&self) -> Vec<Patch> {
        let UVec2 { x: width, y: height } = self.size;
        let azimuths: Vec<Vec3> = (0..width).map(|column| azimuth(column, width)).collect();
        let row = |row: u32| {
            let (sine, cosine) = (PI * (row as f32 + 0.5) / height as f32).sin_cos();
            let solid_angle = sine * TAU * PI / (width * height) as f32;
            azimuths
                .iter()
                .map(move |&level| Patch { direction: level * sine + Vec3::Y * cosine, solid_angle })
        };
        (0..height).flat_map(row).collect()
    }

    /// The mean over the sphere of the texels' brightness, which is their largest channel.
    pub fn mean_brightness(&self) -> f32 {
        let rows = (0..).zip(self.texels.chunks(self.size.x as usize));
        let sum = |(row, texels): (u32, &[Vec3])| {
            row_sine(row, self.size.y) * texels.iter().map(|texel| texel.max_element()).sum::<f32>()
        };
        rows.map(sum).sum::<f32>() * (PI / 2.0) / self.texels.len() as f32
    }
}

/// The level direction of a column's centre.
pub fn azimuth(column: u32, width: u32) -> Vec3 {
    let (sine, cosine) = (TAU * ((column as f32 + 0.5) / width as f32 - 0.5)).sin_cos();
    Vec3::new(sine, 0.0, -cosine)
}

/// The sine of a row's angle from the zenith, to which its texels' solid angle is proportional.
pub fn row_sine(row: u32, height: u32) -> f32 {
    (PI * (row as f32 + 0.5) / height as f32).sin()
}

/// For each of `to` texels on an axis, lists those of the `from` texels that it covers, with weights that add up
/// to 1. It covers at least one texel's width. `locate` brings an index into range, and gives its importance.
fn taps(from: u32, to: u32, locate: impl Fn(i32) -> (u32, f32)) -> Vec<Vec<(u32, f32)>> {
    let step = f64::from(from) / f64::from(to);
    let taps_of = |target: u32| {
        let (centre, radius) = ((f64::from(target) + 0.5) * step, step.max(1.0) / 2.0);
        let (start, end) = (centre - radius, centre + radius);
        let tap = |source: i32| {
            let (index, importance) = locate(source);
            (index, importance * (end.min(f64::from(source + 1)) - start.max(source.into())) as f32)
        };
        let taps: Vec<_> = (start.floor() as i32..end.ceil() as i32).map(tap).collect();
        let total: f32 = taps.iter().map(|tap| tap.1).sum();
        taps.into_iter().map(|(index, weight)| (index, weight / total)).collect()
    };
    (0..to).map(taps_of).collect()
}

/// The part of a colour that is brighter than `ceiling`.
pub fn excess(color: Vec3, ceiling: f32) -> Vec3 {
    let brightness = color.max_element();
    if brightness > ceiling { color * (1.0 - ceiling / brightness) } else { Vec3::ZERO }
}
