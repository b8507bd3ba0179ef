//! Sky pictures, prepared for lighting: `light/sky_picture.glsl` reads what this module makes.
//!
//! `film` samples the picture's bright parts through `distribution.rs`. `draft` and `live` have too few rays for
//! that, so `key_light.rs` takes the dominant light out of the picture, and `prefilter.rs` blurs the rest.
//!
//! ```text
//! | header | ambient | irradiances | gains | horizon | lighting map | distribution | picture |
//! ```
//!
//! `constants.glsl` has the header's fields and the address of each part, as `SKY_*`. All colours are RGB9E5.

mod distribution;
mod key_light;
mod panorama;
mod prefilter;
mod rgb9e5;

use std::borrow::Cow;

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use self::{distribution::Distribution, prefilter::Prefiltered};
pub use self::{key_light::KeyLight, panorama::Panorama};
use crate::constants::*;

const LIGHTING_SIZE: UVec2 = UVec2::new(SKY_LIGHTING_WIDTH, SKY_LIGHTING_HEIGHT);

pub struct SkyPicture {
    /// The name that messages use: usually its path.
    pub name: String,
    pub size: UVec2,
    /// The radiance of a stored 1. It fits the picture's brightest texel into the range of RGB9E5. All other
    /// colours here are in this unit.
    pub unit: f32,
    pub key_light: Option<KeyLight>,
    /// The light on a surface that faces straight up and on one that faces down, without the key light.
    pub light_from_above: Vec3,
    pub light_from_below: Vec3,
    /// The mean radiance just above the horizon, without the key light.
    pub horizon: Vec3,
    /// Everything from the header to the distribution.
    tables: Vec<u32>,
    texels: Vec<u32>,
}

impl SkyPicture {
    pub fn new(name: String, mut panorama: Panorama) -> Self {
        panorama.repair();
        let peak = panorama.texels.par_iter().map(|texel| texel.max_element()).reduce(|| 0.0, f32::max);
        let unit = rgb9e5::unit_for(peak);
        panorama.texels.par_iter_mut().for_each(|texel| *texel /= unit);

        let mut lighting = panorama.resized(LIGHTING_SIZE);
        let lighting_words = rgb9e5::pack_all(&lighting.texels);
        // The shaders work out a direction's density from the stored texels, so the distribution starts from those too.
        lighting.texels = lighting_words.iter().map(|&word| rgb9e5::unpack(word)).collect();
        let threshold = SKY_BRIGHT_OVER_MEAN as f32 * lighting.mean_brightness();
        let distribution = Distribution::new(&lighting, threshold);
        let key_light = KeyLight::extract(&mut lighting, threshold);
        let Prefiltered { ambient, whole, upper, horizon } = Prefiltered::new(&lighting);

        let mut tables = header(threshold, &distribution, key_light);
        for (address, words) in [
            (SKY_AMBIENT, rgb9e5::pack_all(&ambient)),
            (SKY_IRRADIANCE, rgb9e5::pack_all(&whole.irradiance)),
            (SKY_UPPER_IRRADIANCE, rgb9e5::pack_all(&upper.irradiance)),
            (SKY_GAIN, rgb9e5::pack_all(&whole.gain)),
            (SKY_UPPER_GAIN, rgb9e5::pack_all(&upper.gain)),
            (SKY_HORIZON, rgb9e5::pack_all(&horizon)),
            (SKY_LIGHTING, lighting_words),
            (SKY_ROW_CDF, bytemuck::cast_vec(distribution.rows)),
            (SKY_COLUMN_CDFS, bytemuck::cast_vec(distribution.columns)),
        ] {
            assert_eq!(tables.len(), address as usize);
            tables.extend(words);
        }
        Self {
            name,
            size: panorama.size,
            unit,
            key_light,
            light_from_above: whole.irradiance[0],
            light_from_below: whole.irradiance[whole.irradiance.len() - 1],
            horizon: horizon.iter().sum::<Vec3>() / horizon.len() as f32,
            tables,
            texels: rgb9e5::pack_all(&panorama.texels),
        }
    }

    /// The number of words that a sky takes on the GPU, if its picture has this size.
    pub fn word_count(size: UVec2) -> u64 {
        u64::from(SKY_PICTURE) + u64::from(size.element_product())
    }

    /// The parts of its words on the GPU, with the picture resampled to `size`. The light does not depend on that.
    pub fn words(&self, size: UVec2) -> [Cow<'_, [u32]>; 3] {
        let resampled = || Panorama::resampled(self.size, size, |index| rgb9e5::unpack(self.texels[index]));
        let texels = if size == self.size {
            Cow::from(&self.texels)
        } else {
            rgb9e5::pack_all(&resampled().texels).into()
        };
        [Cow::from(&self.tables), vec![size.x | size.y << 16].into(), texels]
    }
}

fn header(threshold: f32, distribution: &Distribution, key_light: Option<KeyLight>) -> Vec<u32> {
    let mut header = vec![0.0; SKY_AMBIENT as usize];
    header[SKY_THRESHOLD as usize] = threshold;
    header[SKY_DENSITY_SCALE as usize] = distribution.density_scale;
    // Without a key light, the cone has no direction and so holds nothing.
    header[SKY_KEY_COSINE as usize] = key_light::CONE_ANGLE.cos();
    if let Some(light) = key_light {
        light.cone_axis.write_to_slice(&mut header[SKY_KEY_AXIS as usize..]);
        header[SKY_KEY_CEILING as usize] = light.ceiling;
    }
    bytemuck::cast_vec(header)
}
