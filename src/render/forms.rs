//! The texels that only some kinds of instance have. They follow the instances' records.
//!
//! ```text
//! field    0   the share of its morph, its inflation, the other field's base, whether it is cubic
//!          1   where the two lattices start among the instance's cells: `own | other << 16` for each axis
//! layers   0   the cutting plane
//!          1   the cut-out box's low corner, and the classes of label that are shown
//!          2   its high corner, and 4 if styles follow
//!          3   the lengths of a cell's edges
//!          4.. a style for each label, if the instance changes any
//! ```

use std::sync::Arc;

use glam::{IVec3, UVec3, Vec3, Vec3A};

use super::bvh::Aabb;
use crate::{
    asset::{Asset, AssetData, Placement},
    codec::quadstack::{QuadStack, style_words},
    geometry::{CellBox, Material, Style},
    scene::{Cut, InstanceParams, LayerOverride},
};

/// In cells.
const MAX_INFLATION: f32 = 256.0;

pub type Texel = [u32; 4];

/// An instance's cells, which may be more than its asset's.
pub struct Extent {
    pub cells: CellBox,
    /// Where the asset's first cell lies among them.
    pub shift: Vec3A,
}

/// An asset on the GPU.
pub struct Resident {
    pub asset: Arc<Asset>,
    pub base: u32,
    /// The classes of label that it shows unless an instance changes them.
    shown: u32,
}

impl Resident {
    pub fn new(asset: Arc<Asset>, base: u32) -> Self {
        let shown = match &asset.data {
            AssetData::Layers(stack) => shown_classes(stack.styles.iter().map(|(_, style)| style)),
            _ => 0,
        };
        Self { asset, base, shown }
    }
}

/// Adds the instance's texels. `cells` are its asset's, and `target` is what it morphs into.
pub fn append(
    own: &Resident,
    target: Option<&Resident>,
    cells: CellBox,
    form: &InstanceParams,
    texels: &mut Vec<Texel>,
) -> Extent {
    match &own.asset.data {
        AssetData::Field(_) => field(own, target.unwrap_or(own), form, texels),
        AssetData::Layers(stack) => Extent { cells: layers(own, stack, form, texels), shift: Vec3A::ZERO },
        _ => Extent { cells, shift: Vec3A::ZERO },
    }
}

/// The two fields stand on the same origin, to the nearest cell.
fn field(own: &Resident, target: &Resident, form: &InstanceParams, texels: &mut Vec<Texel>) -> Extent {
    let share = form.field.morph.clamp(0.0, 1.0);
    let inflation = form.field.inflation.clamp(-MAX_INFLATION, MAX_INFLATION);
    let target = if share > 0.0 { target } else { own };
    let offset = (own.asset.placement.to_cells.translation - target.asset.placement.to_cells.translation)
        .round()
        .as_ivec3();
    let [ours, theirs] = [own, target].map(|field| field.asset.data.cells(0));
    let growth = inflation.max(0.0).ceil() as i32;
    let low = ours.min.as_ivec3().min(theirs.min.as_ivec3() + offset) - growth;
    let high = ours.max.as_ivec3().max(theirs.max.as_ivec3() + offset) + growth;
    let shift = -low.min(offset).min(IVec3::ZERO);
    texels.push([share.to_bits(), inflation.to_bits(), target.base, form.field.is_cubic.into()]);
    texels.push((shift | (shift + offset) << 16i32).as_uvec3().extend(0).into());
    Extent {
        cells: CellBox { min: (low + shift).as_uvec3(), max: (high + shift).as_uvec3() },
        shift: shift.as_vec3a(),
    }
}

fn layers(own: &Resident, stack: &QuadStack, form: &InstanceParams, texels: &mut Vec<Texel>) -> CellBox {
    let style = |&(label, style): &(u16, Style)| {
        let changes = form.layers.iter().filter(|(labels, _)| labels.contains(&label));
        changes.fold(style, |style, (_, change)| restyled(style, change))
    };
    let is_restyled = !form.layers.is_empty();
    let styles: Vec<Style> = if is_restyled { stack.styles.iter().map(style).collect() } else { Vec::new() };
    let hole = hole(&form.cut, &own.asset.placement);
    let edges = Vec3A::from([0, 1, 2].map(|axis| stack.to_world().col(axis).length()));
    let with = |floats: Vec3A, last: u32| [floats.x.to_bits(), floats.y.to_bits(), floats.z.to_bits(), last];
    texels.extend([
        plane(&form.cut, &own.asset.placement),
        with(hole.min, if is_restyled { shown_classes(&styles) } else { own.shown }),
        with(hole.max, if is_restyled { 4 } else { 0 }),
        with(edges, 0),
    ]);
    texels.extend(styles.iter().map(style_words));
    let reveals = styles.iter().zip(&stack.styles).any(|(now, (_, stored))| now.is_seen() && !stored.visible);
    if reveals { CellBox { min: UVec3::ZERO, max: stack.size() } } else { stack.occupied }
}

fn shown_classes<'a>(styles: impl IntoIterator<Item = &'a Style>) -> u32 {
    let shown = styles.into_iter().enumerate().filter(|(_, style)| style.is_seen());
    shown.fold(0, |classes, (index, _)| classes | QuadStack::class_bit(index))
}

/// Among the cells.
fn plane(cut: &Cut, Placement { to_units, .. }: &Placement) -> Texel {
    let normal = Vec3A::from(cut.normal.normalize_or_zero());
    let offset = normal.dot(to_units.translation - Vec3A::from(cut.point));
    (to_units.matrix3.transpose() * normal).extend(offset).to_array().map(f32::to_bits)
}

/// Among the cells. With no box to cut out, it is a point outside them.
fn hole(cut: &Cut, placement: &Placement) -> Aabb {
    let corners =
        Aabb { min: cut.corner.min(cut.other_corner).into(), max: cut.corner.max(cut.other_corner).into() };
    if corners.min.cmplt(corners.max).all() {
        corners.transformed(&placement.to_cells)
    } else {
        Aabb { min: Vec3A::NEG_ONE, max: Vec3A::NEG_ONE }
    }
}

fn restyled(style: Style, change: &LayerOverride) -> Style {
    let Material { emission, metal, roughness, ior, .. } = style.material;
    let material = Material {
        emission: change.emission.unwrap_or(emission),
        metal: change.metal.unwrap_or(metal),
        roughness: change.roughness.or(change.metal.map(Material::roughness_of_metal)).unwrap_or(roughness),
        ior: change.ior.unwrap_or(ior),
        ..style.material
    };
    Style {
        color: change.color.map_or(style.color, |color: Vec3| (color * 255.0).round().as_u8vec3().into()),
        material: material.clamped(),
        opacity: change.opacity.map_or(style.opacity, |opacity| opacity.clamp(0.0, 1.0) + 0.0),
        visible: change.visible.unwrap_or(style.visible),
    }
}
