//! `InstanceParams` on the GPU: the extra texels that distance fields and layered volumes need for each
//! instance. They follow the instances' records in the same buffer.
//!
//! ```text
//! field    0   the morph weight, the inflation, the morph target's base address, whether filtering is cubic
//!          1   where the two lattices start in the instance's cell space: `own | target << 16` for each axis
//! layers   0   the cutting plane
//!          1   the cut-out box's low corner, and a bit mask of the label classes that are visible
//!          2   the box's high corner, and the index of the first style texel (0 if there are none)
//!          3   the lengths of a cell's edges
//!          4.. a style for each label, if the instance overrides any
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

/// The most that a distance field can be inflated or shrunk, in cells.
const MAX_INFLATION: f32 = 256.0;
/// The index of a layered instance's first style texel.
const FIRST_STYLE_TEXEL: u32 = 4;

pub type Texel = [u32; 4];

/// The cells that an instance covers. Inflating or morphing can take it beyond its asset's own cells.
pub struct InstanceCells {
    pub cells: CellBox,
    /// The position of the asset's first cell in the instance's cell space.
    pub shift: Vec3A,
}

/// An asset that has been uploaded to the GPU.
pub struct ResidentAsset {
    pub asset: Arc<Asset>,
    /// The address of the asset's first word in the assets buffer, unless it streams.
    pub base: u32,
    /// The bit mask of the label classes that are visible, unless an instance overrides them.
    visible_classes: u32,
}

impl ResidentAsset {
    pub fn new(asset: Arc<Asset>, base: u32) -> Self {
        let visible_classes = match &asset.data {
            AssetData::Layers(stack) => visible_class_mask(stack.styles.iter().map(|(_, style)| style)),
            _ => 0,
        };
        Self { asset, base, visible_classes }
    }
}

/// Appends an instance's texels. `cells` are the bounds of the asset's frame, and `target` is the asset that
/// the instance morphs into.
pub fn append(
    own: &ResidentAsset,
    target: Option<&ResidentAsset>,
    cells: CellBox,
    params: &InstanceParams,
    texels: &mut Vec<Texel>,
) -> InstanceCells {
    match &own.asset.data {
        AssetData::Field(_) => append_field(own, target.unwrap_or(own), params, texels),
        AssetData::Layers(stack) => {
            InstanceCells { cells: append_layers(own, stack, params, texels), shift: Vec3A::ZERO }
        }
        _ => InstanceCells { cells, shift: Vec3A::ZERO },
    }
}

/// Appends a distance field's texels. The field and its morph target are aligned at their origins, to the
/// nearest cell.
fn append_field(
    own: &ResidentAsset,
    target: &ResidentAsset,
    params: &InstanceParams,
    texels: &mut Vec<Texel>,
) -> InstanceCells {
    let weight = params.field.morph.clamp(0.0, 1.0);
    let inflation = params.field.inflation.clamp(-MAX_INFLATION, MAX_INFLATION);
    let target = if weight > 0.0 { target } else { own };
    let offset = (own.asset.placement.to_cells.translation - target.asset.placement.to_cells.translation)
        .round()
        .as_ivec3();
    let [own_cells, target_cells] = [own, target].map(|field| field.asset.data.cells(0));
    let growth = inflation.max(0.0).ceil() as i32;
    let min = own_cells.min.as_ivec3().min(target_cells.min.as_ivec3() + offset) - growth;
    let max = own_cells.max.as_ivec3().max(target_cells.max.as_ivec3() + offset) + growth;
    let shift = -min.min(offset).min(IVec3::ZERO);
    texels.push([weight.to_bits(), inflation.to_bits(), target.base, params.field.is_cubic.into()]);
    texels.push((shift | (shift + offset) << 16i32).as_uvec3().extend(0).into());
    InstanceCells {
        cells: CellBox { min: (min + shift).as_uvec3(), max: (max + shift).as_uvec3() },
        shift: shift.as_vec3a(),
    }
}

/// Appends a layered volume's texels, and returns the bounds of the cells that may be visible.
fn append_layers(
    own: &ResidentAsset,
    stack: &QuadStack,
    params: &InstanceParams,
    texels: &mut Vec<Texel>,
) -> CellBox {
    let has_overrides = !params.layers.is_empty();
    let styles = if has_overrides { layer_styles(stack, params) } else { Vec::new() };
    let cutout = cutout(&params.cut, &own.asset.placement);
    let edges = Vec3A::from([0, 1, 2].map(|axis| stack.to_world().col(axis).length()));
    let texel = |floats: Vec3A, last: u32| [floats.x.to_bits(), floats.y.to_bits(), floats.z.to_bits(), last];
    texels.extend([
        plane(&params.cut, &own.asset.placement),
        texel(cutout.min, if has_overrides { visible_class_mask(&styles) } else { own.visible_classes }),
        texel(cutout.max, if has_overrides { FIRST_STYLE_TEXEL } else { 0 }),
        texel(edges, 0),
    ]);
    texels.extend(styles.iter().map(style_words));
    let reveals =
        styles.iter().zip(&stack.styles).any(|(current, (_, stored))| current.is_seen() && !stored.visible);
    if reveals { CellBox { min: UVec3::ZERO, max: stack.size() } } else { stack.occupied }
}

/// Returns the style of each label, with an instance's overrides.
pub fn layer_styles(stack: &QuadStack, params: &InstanceParams) -> Vec<Style> {
    let style = |&(label, style): &(u16, Style)| {
        let overrides = params.layers.iter().filter(|(labels, _)| labels.contains(&label));
        overrides.fold(style, |style, (_, layer)| apply_override(style, layer))
    };
    stack.styles.iter().map(style).collect()
}

fn visible_class_mask<'a>(styles: impl IntoIterator<Item = &'a Style>) -> u32 {
    let visible = styles.into_iter().enumerate().filter(|(_, style)| style.is_seen());
    visible.fold(0, |classes, (index, _)| classes | QuadStack::class_bit(index))
}

/// Returns the cutting plane in cell space, as a normal and an offset.
pub fn plane(cut: &Cut, Placement { to_object, .. }: &Placement) -> Texel {
    let normal = Vec3A::from(cut.normal.normalize_or_zero());
    let offset = normal.dot(to_object.translation - Vec3A::from(cut.point));
    (to_object.matrix3.transpose() * normal).extend(offset).to_array().map(f32::to_bits)
}

/// Returns the cut-out box in cell space. If there is none, it returns a point outside the volume.
pub fn cutout(cut: &Cut, placement: &Placement) -> Aabb {
    let corners =
        Aabb { min: cut.corner.min(cut.other_corner).into(), max: cut.corner.max(cut.other_corner).into() };
    if corners.min.cmplt(corners.max).all() {
        corners.transformed(&placement.to_cells)
    } else {
        Aabb { min: Vec3A::NEG_ONE, max: Vec3A::NEG_ONE }
    }
}

fn apply_override(style: Style, layer: &LayerOverride) -> Style {
    let Material { emission, metal, roughness, ior, .. } = style.material;
    let material = Material {
        emission: layer.emission.unwrap_or(emission),
        metal: layer.metal.unwrap_or(metal),
        roughness: layer.roughness.or(layer.metal.map(Material::roughness_of_metal)).unwrap_or(roughness),
        ior: layer.ior.unwrap_or(ior),
        ..style.material
    };
    Style {
        color: layer.color.map_or(style.color, |color: Vec3| (color * 255.0).round().as_u8vec3().into()),
        material: material.clamped(),
        opacity: layer.opacity.map_or(style.opacity, |opacity| opacity.clamp(0.0, 1.0) + 0.0),
        visible: layer.visible.unwrap_or(style.visible),
    }
}
