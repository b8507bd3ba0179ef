//! The light, the air and the film. The defaults are the look of a demo that sets none of them.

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

/// Declares a struct with a default beside each field.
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
        /// Towards the sun.
        direction: Vec3 = Vec3::new(-0.4, 0.8, 0.46),
        color: Vec3 = hex(0xffeed2),
        /// At 1, a white surface that faces it is white.
        intensity: f32 = 1.25,
        /// The width of its disc, which softens shadows.
        size: f32 = 5.0,
    }
    Sky {
        zenith: Vec3 = hex(0x8aa6d2),
        horizon: Vec3 = hex(0xd4dae4),
        nadir: Vec3 = hex(0x6d717c),
        intensity: f32 = 1.0,
    }
    Fog {
        /// The share of light lost in each unit, at a height of 0.
        density: f32 = 0.0,
        /// The rise over which it thins to about a third.
        height: f32 = 200.0,
        /// The horizon's, if there is none.
        color: Option<Vec3> = None,
    }
    Ground {
        visible: bool = false,
        height: f32 = 0.0,
        color: Vec3 = hex(0xacb0b4),
        metal: f32 = 0.0,
        roughness: f32 = 1.0,
    }
    Light {
        color: Vec3 = Vec3::ONE,
        intensity: f32 = 1.0,
        /// The distance at which it is as strong as a sun of the same intensity.
        reach: f32 = 30.0,
        radius: f32 = 1.0,
        position: Vec3 = Vec3::ZERO,
    }
    Post {
        /// In stops.
        exposure: f32 = 0.0,
        bloom: f32 = 0.3,
        /// From clipping at white to the whole tone curve.
        filmic: f32 = 1.0,
        contrast: f32 = 1.0,
        saturation: f32 = 1.0,
        /// What white becomes.
        tint: Vec3 = Vec3::ONE,
        /// What black becomes.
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
