//! What an instance does to a distance field or to layers. Places are in its asset's own units.

use std::ops::RangeInclusive;

use glam::Vec3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct InstanceParams {
    pub field: FieldParams,
    /// The asset that it morphs into.
    pub target: Option<usize>,
    pub cut: Cut,
    /// For those labels. Where they overlap, the later wins.
    pub layers: Vec<(RangeInclusive<u16>, LayerOverride)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldParams {
    pub inflation: f32,
    /// How far it has morphed.
    pub morph: f32,
    pub is_cubic: bool,
}

/// It takes away what the normal points at, and what lies between the corners.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    pub point: Vec3,
    pub normal: Vec3,
    pub corner: Vec3,
    pub other_corner: Vec3,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LayerOverride {
    pub color: Option<Vec3>,
    pub opacity: Option<f32>,
    pub visible: Option<bool>,
    pub emission: Option<f32>,
    pub metal: Option<f32>,
    pub roughness: Option<f32>,
    pub ior: Option<f32>,
}
