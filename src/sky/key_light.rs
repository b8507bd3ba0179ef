//! Finds a picture's key light: the small source, such as the sun, that has the most energy. `live` casts its shadows.

use std::f32::consts::PI;

use glam::{DVec3, UVec2, Vec3};

use super::panorama::{Panorama, Patch, excess};

/// A key light fits into a cone with this half angle. A wider source is soft enough for the ambient rays.
pub const CONE_ANGLE: f32 = 12_f32.to_radians();
/// The width of the rim around the cone, which sets the brightness that the light has to stand out from.
const RIM_ANGLE: f32 = 1_f32.to_radians();
/// A source with less than this fraction of the picture's energy casts no shadow that would show.
const MIN_ENERGY_FRACTION: f32 = 0.02;
/// At this size, a texel's brightness tells a small source's energy rather than its peak.
const COARSE_SIZE: UVec2 = UVec2::new(64, 32);

#[derive(Clone, Copy)]
pub struct KeyLight {
    pub direction: Vec3,
    /// The radiance of a white surface that faces the light.
    pub irradiance: Vec3,
    /// The angular radius of a disc that has the light's spread.
    pub radius: f32,
    /// The light is all the brightness above `ceiling` in the cone around `cone_axis`.
    pub cone_axis: Vec3,
    pub ceiling: f32,
}

impl KeyLight {
    /// Takes the key light out of `map`, if that has one. No texel is dimmed below `threshold`.
    pub fn extract(map: &mut Panorama, threshold: f32) -> Option<Self> {
        let (patches, coarse) = (map.patches(), map.resized(COARSE_SIZE));
        let energy = |light: &Self| light.irradiance.max_element();
        // Under a uniform sky, the whole sphere has four times the light that one surface gets.
        let min_energy = MIN_ENERGY_FRACTION * 4.0 * map.mean_brightness();
        let light = [brightest(map, &patches), brightest(&coarse, &coarse.patches())]
            .into_iter()
            .map(|axis| Self::around(axis, map, &patches, threshold))
            .filter(|light| energy(light) > min_energy)
            .max_by(|a, b| energy(a).total_cmp(&energy(b)))?;
        for (texel, patch) in map.texels.iter_mut().zip(patches) {
            if patch.direction.dot(light.cone_axis) > CONE_ANGLE.cos() {
                *texel -= excess(*texel, light.ceiling);
            }
        }
        Some(light)
    }

    /// Measures the light in one cone. The ceiling is as bright as the rim, so taking the light out leaves no edge.
    fn around(cone_axis: Vec3, map: &Panorama, patches: &[Patch], threshold: f32) -> Self {
        let between = |cosines: std::ops::Range<f32>| {
            map.texels
                .iter()
                .zip(patches)
                .filter(move |(_, patch)| cosines.contains(&patch.direction.dot(cone_axis)))
        };
        let rim = between((CONE_ANGLE + RIM_ANGLE).cos()..CONE_ANGLE.cos());
        let ceiling = rim.map(|(texel, _)| texel.max_element()).fold(threshold, f32::max);
        let (mut irradiance, mut moment, mut total) = (Vec3::ZERO, DVec3::ZERO, 0.0);
        for (&texel, patch) in between(CONE_ANGLE.cos()..f32::MAX) {
            let light = excess(texel, ceiling) * patch.solid_angle / PI;
            let weight = f64::from(light.max_element());
            irradiance += light;
            moment += weight * patch.direction.as_dvec3().normalize();
            total += weight;
        }
        // The mean of the directions in a disc of radius r has the length 1 - r^2 / 4.
        let radius = 2.0 * (1.0 - moment.length() / total).max(0.0).sqrt() as f32;
        Self { direction: moment.normalize_or_zero().as_vec3(), irradiance, radius, cone_axis, ceiling }
    }
}

fn brightest(map: &Panorama, patches: &[Patch]) -> Vec3 {
    let texels = map.texels.iter().map(|texel| texel.max_element()).zip(patches);
    texels.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec3::Y, |(_, patch)| patch.direction)
}
