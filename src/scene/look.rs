//! A scene's lighting, atmosphere and post-processing. The defaults apply to a demo that sets none of them.

use glam::Vec3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    pub sun: Sun,
    pub sky: Sky,
    pub fog: Fog,
    pub ground: Ground,
    pub lights: Vec<Light>,
    pub post: Post,
}

/// Declares structs with each field's default value beside it.
macro_rules! settings {
    ($($name:ident { $($(#[$note:meta])* $field:ident: $type:ty = $default:expr,)* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name {
            $($(#[$note])* pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    )*};
}

settings! {
    Sun {
        /// The direction towards the sun.
        direction: Vec3 = Vec3::new(-0.4, 0.8, 0.46),
        color: Vec3 = hex(0xffeed2),
        /// At 1, a white surface that faces the sun appears white.
        intensity: f32 = 1.25,
        /// The angular diameter of the sun's disc. A larger one softens shadows.
        size: f32 = 5.0,
    }
    Sky {
        zenith: Vec3 = hex(0x8aa6d2),
        horizon: Vec3 = hex(0xd4dae4),
        nadir: Vec3 = hex(0x6d717c),
        intensity: f32 = 1.0,
        /// The index of the picture that is shown in place of the gradient, among the content's skies.
        image: Option<usize> = None,
        /// The rotation of the sky's picture about +Y.
        rotation: f32 = 0.0,
    }
    Fog {
        /// The extinction coefficient at a height of 0: about the fraction of light that is lost in each unit
        /// of distance.
        density: f32 = 0.0,
        /// The height over which the density falls to 1/e, about a third.
        height: f32 = 200.0,
        /// With `None`, the fog takes the colour of the horizon.
        color: Option<Vec3> = None,
        /// From 0 to 1: how much of the fog's light comes from the sun and the lamps, and so is shadowed.
        shafts: f32 = 0.0,
    }
    Ground {
        visible: bool = false,
        height: f32 = 0.0,
        color: Vec3 = hex(0xacb0b4),
        metal: f32 = 0.0,
        roughness: f32 = 1.0,
        /// In a transparent picture, the ground shows only as the shadows that fall on it.
        shadow_catcher: bool = false,
    }
    Light {
        color: Vec3 = Vec3::ONE,
        intensity: f32 = 1.0,
        /// The distance at which the light is as bright as a sun of the same intensity.
        reach: f32 = 30.0,
        radius: f32 = 1.0,
        position: Vec3 = Vec3::ZERO,
    }
    Post {
        /// The exposure compensation, in stops.
        exposure: f32 = 0.0,
        bloom: f32 = 0.3,
        /// In `film`, the most that one sample of bounced light may add, in multiples of white. 0 is no limit.
        clamp_indirect: f32 = 12.0,
        /// Blends from clipping at white (0) to the full filmic tone curve (1).
        filmic: f32 = 1.0,
        contrast: f32 = 1.0,
        saturation: f32 = 1.0,
        /// The colour that white is mapped to.
        tint: Vec3 = Vec3::ONE,
        /// The colour that black is mapped to.
        lift: Vec3 = Vec3::ZERO,
        vignette: f32 = 0.25,
        grain: f32 = 0.0,
        dither: f32 = 1.0,
        fade: f32 = 0.0,
        fade_color: Vec3 = Vec3::ZERO,
        flash: f32 = 0.0,
        flash_color: Vec3 = Vec3::ONE,
    }
}

fn hex(color: u32) -> Vec3 {
    let [_, rgb @ ..] = color.to_be_bytes().map(f32::from);
    Vec3::from(rgb) / 255.0
}
