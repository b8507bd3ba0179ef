//! Animated versions of the scene's settings structs, with a track in place of each field.

use anyhow::Result;
use glam::{Vec2, Vec3};

use super::{moment::Moment, track::Track};
use crate::scene::{
    Cut, FieldParams, Fog, Ground, LayerOverride, Light, MaterialOverride, OverlayStyle, Post, Sky, Sun,
};

/// For each `Tracks => Settings { fields }`, defines a struct of tracks that defaults to
/// `Settings::default()` and evaluates to a `Settings`.
macro_rules! animated {
    ($($name:ident => $settings:ident { $($field:ident: $type:ty),* })*) => {$(
        pub struct $name {
            $(pub $field: Track<$type>,)*
        }

        impl Default for $name {
            fn default() -> Self {
                let settings = $settings::default();
                Self { $($field: settings.$field.into(),)* }
            }
        }

        impl $name {
            pub fn at(&self, moment: Moment) -> Result<$settings> {
                Ok($settings { $($field: self.$field.at(moment)?,)* })
            }
        }
    )*};
}

animated! {
    SunTracks => Sun { direction: Vec3, color: Vec3, intensity: f32, size: f32 }
    SkyTracks => Sky { zenith: Vec3, horizon: Vec3, nadir: Vec3, intensity: f32, image: Option<usize>, rotation: f32 }
    FogTracks => Fog { density: f32, height: f32, color: Option<Vec3>, shafts: f32 }
    GroundTracks => Ground {
        visible: bool, height: f32, color: Vec3, metal: f32, roughness: f32, shadow_catcher: bool
    }
    LightTracks => Light { color: Vec3, intensity: f32, reach: f32, radius: f32, position: Vec3 }
    PostTracks => Post {
        exposure: f32, bloom: f32, filmic: f32, contrast: f32, saturation: f32, tint: Vec3, lift: Vec3,
        vignette: f32, grain: f32, dither: f32, fade: f32, fade_color: Vec3, flash: f32, flash_color: Vec3,
        clamp_indirect: f32
    }
    MaterialOverrideTracks => MaterialOverride {
        tint: Option<Vec3>, emission: Option<f32>, metal: Option<f32>, roughness: Option<f32>,
        glass: Option<f32>, ior: Option<f32>
    }
    FieldParamTracks => FieldParams { inflation: f32, morph: f32, is_cubic: bool }
    CutTracks => Cut { point: Vec3, normal: Vec3, corner: Vec3, other_corner: Vec3 }
    LayerOverrideTracks => LayerOverride {
        color: Option<Vec3>, opacity: Option<f32>, visible: Option<bool>, emission: Option<f32>,
        metal: Option<f32>, roughness: Option<f32>, ior: Option<f32>
    }
    OverlayTracks => OverlayStyle { position: Vec2, size: f32, rotation: f32, color: Vec3, opacity: f32, shadow: f32 }
}
