//! The choices that a renderer's pipelines are compiled for.

use serde::Serialize;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{
    codec::Layout,
    constants::{VIEW_ALBEDO, VIEW_DEPTH, VIEW_NORMAL, VIEW_REUSE, VIEW_SHADED, VIEW_STEPS},
    scene::{Scene, ShaderFeatures},
};

/// The samples for each pixel that `film` takes by default.
const FILM_SAMPLES: u32 = 64;

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Settings {
    pub layout: Layout,
    pub view: View,
    pub quality: Quality,
    /// The samples for each pixel. `None` takes the quality's default.
    #[serde(skip)]
    pub samples: Option<u32>,
    /// `film`'s noise is filtered.
    pub denoise: bool,
    /// The sky is left out of the picture.
    #[serde(skip)]
    pub transparent: bool,
    /// The output is the light before the grade, with depth, normals and albedo, in place of the finished picture.
    #[serde(skip)]
    pub linear: bool,
    /// Rays and steps are counted, which slows frames down.
    #[serde(skip)]
    pub counting: bool,
    /// Reserves room for the player's HUD, or a contact sheet's captions, over the picture.
    #[serde(skip)]
    pub hud: bool,
    /// The budget for assets on the GPU, in bytes. With `None`, it follows the device.
    #[serde(skip)]
    pub gpu_memory: Option<u64>,
}

impl Settings {
    pub const MAX_SAMPLES: u32 = 65_536;

    /// The quality of the lighting, or `None` in the views that inspect the scene unlit.
    pub fn shading(self) -> Option<Quality> {
        (self.view == View::Shaded).then_some(self.quality)
    }

    pub fn denoises(self) -> bool {
        self.denoise && self.shading() == Some(Quality::Film)
    }

    pub(super) fn has_bloom(self) -> bool {
        matches!(self.shading(), Some(Quality::Live | Quality::Film))
    }

    /// Whether glowing surfaces light others.
    pub(super) fn has_glow(self) -> bool {
        matches!(self.shading(), Some(Quality::Live | Quality::Film))
    }

    /// Removes from a scene the effects and overlays that these settings do not draw.
    pub(super) fn trim(self, scene: &mut Scene) {
        scene.features = self.trim_features(scene.features);
        if !self.has_bloom() {
            scene.look.post.bloom = 0.0;
        }
        if self.shading().is_none() {
            scene.overlays.clear();
            scene.sky_shader = None;
        }
        if self.shading().is_none() || self.linear {
            scene.effects.clear();
            scene.transition = None;
        }
        if let Some(outgoing) = scene.outgoing_mut() {
            self.trim(outgoing);
        }
    }

    /// Unlit views need none of the lighting features, so they share fewer pipelines.
    pub(super) fn trim_features(self, features: ShaderFeatures) -> ShaderFeatures {
        if self.shading().is_some() {
            ShaderFeatures {
                shadow_catcher: features.shadow_catcher && self.transparent,
                reads_surfaces: features.reads_surfaces && !self.linear,
                ..features
            }
        } else {
            let ShaderFeatures { kinds, several_instances, glass, deformed, cubic, layer_overrides, .. } =
                features;
            ShaderFeatures {
                kinds,
                several_instances,
                glass,
                deformed,
                cubic,
                layer_overrides,
                ..Default::default()
            }
        }
    }

    pub fn samples(self) -> u32 {
        match self.shading() {
            None => 1,
            Some(Quality::Film) => self.samples.unwrap_or(FILM_SAMPLES),
            Some(_) => self.samples.unwrap_or(1),
        }
    }
}

/// How the light is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Quality {
    /// Flat and fast
    Draft,
    /// Shadows, ambient light, a reflection and anti-aliasing, with no noise
    #[default]
    Live,
    /// A path tracer
    Film,
}

/// What a picture shows: the lit scene, or one of its properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
#[repr(u32)]
#[non_exhaustive]
pub enum View {
    /// The lit picture
    #[default]
    Shaded = VIEW_SHADED,
    /// The stored colours exactly; a miss is transparent
    Albedo = VIEW_ALBEDO,
    /// World-space normals
    Normal = VIEW_NORMAL,
    /// White at the camera, black at the far end of the scene
    Depth = VIEW_DEPTH,
    /// A heat map of traversal steps
    Steps = VIEW_STEPS,
    /// As albedo, with magenta for what an earlier frame has stored
    Reuse = VIEW_REUSE,
}
