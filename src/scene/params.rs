//! The parameters that an instance of a distance field or of a layered volume can have. Positions are in the
//! asset's own units.

use std::ops::RangeInclusive;

use glam::Vec3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct InstanceParams {
    pub field: FieldParams,
    /// The index of the asset that a distance field morphs into.
    pub target: Option<usize>,
    pub cut: Cut,
    /// Overrides for ranges of labels. Where ranges overlap, the later one wins.
    pub layers: Vec<(RangeInclusive<u16>, LayerOverride)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FieldParams {
    /// How far the surface is moved outwards, in cells.
    pub inflation: f32,
    /// The morph weight: 0 is the instance's own field, and 1 is the target.
    pub morph: f32,
    /// Whether the field is filtered with a cubic kernel rather than a linear one.
    pub is_cubic: bool,
}

/// A cutaway of a layered volume. It removes the half-space that `normal` points into from `point`, and the
/// box between the two corners.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    pub point: Vec3,
    pub normal: Vec3,
    pub corner: Vec3,
    pub other_corner: Vec3,
}

/// The changes that an instance makes to the style of some labels. `None` keeps the stored value.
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
