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

use glam::{IVec3, UVec3, Vec3, Vec3A, Vec4};

use super::bvh::Aabb;
use crate::{
    asset::{Asset, Body},
    codec::quadstack::{QuadStack, style_words},
    plain::{CellBox, Material, Style},
    scene::{Form, Restyle},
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
#[derive(Clone, Copy)]
pub struct Resident<'a> {
    pub asset: &'a Asset,
    pub base: u32,
}

/// Adds the instance's texels. `cells` are its asset's, and `target` is what it morphs into.
pub fn append(
    own: Resident,
    target: Option<Resident>,
    cells: CellBox,
    form: &Form,
    texels: &mut Vec<Texel>,
) -> Extent {
    match &own.asset.body {
        Body::Field(_) => field(own, target.unwrap_or(own), form, texels),
        Body::Layers(stack) => Extent { cells: layers(own.asset, stack, form, texels), shift: Vec3A::ZERO },
        _ => Extent { cells, shift: Vec3A::ZERO },
    }
}

/// The two fields stand on the same origin, to the nearest cell.
fn field(own: Resident, target: Resident, form: &Form, texels: &mut Vec<Texel>) -> Extent {
    let (share, inflation) =
        (form.reshape.share.clamp(0.0, 1.0), form.reshape.inflation.clamp(-MAX_INFLATION, MAX_INFLATION));
    let target = if share > 0.0 { target } else { own };
    let offset = (own.asset.placement.to_cells.translation - target.asset.placement.to_cells.translation)
        .round()
        .as_ivec3();
    let ([ours, theirs], growth) =
        ([own, target].map(|field| field.asset.body.cells(0)), inflation.max(0.0).ceil() as i32);
    let low = ours.min.as_ivec3().min(theirs.min.as_ivec3() + offset) - growth;
    let high = ours.max.as_ivec3().max(theirs.max.as_ivec3() + offset) + growth;
    let shift = -low.min(offset).min(IVec3::ZERO);
    texels.push([share.to_bits(), inflation.to_bits(), target.base, form.reshape.is_cubic.into()]);
    texels.push((shift | (shift + offset) << 16i32).as_uvec3().extend(0).into());
    Extent {
        cells: CellBox { min: (low + shift).as_uvec3(), max: (high + shift).as_uvec3() },
        shift: shift.as_vec3a(),
    }
}

fn layers(
    asset: &Asset,
    stack: &QuadStack,
    Form { cut, layers, .. }: &Form,
    texels: &mut Vec<Texel>,
) -> CellBox {
    let style = |&(label, style): &(u16, Style)| {
        layers
            .iter()
            .filter(|layer| layer.0.contains(&label))
            .fold(style, |style, layer| restyled(style, &layer.1))
    };
    let styles: Vec<Texel> = stack.styles.iter().map(|known| style_words(&style(known))).collect();
    let shown = || (0..styles.len()).filter(|&index| styles[index][3] != 0);

    let (placement, normal) = (&asset.placement, Vec3A::from(cut.normal.normalize_or_zero()));
    let plane = (placement.to_units.matrix3.transpose() * normal)
        .extend(normal.dot(placement.to_units.translation - Vec3A::from(cut.point)));
    let corners =
        Aabb { min: cut.corner.min(cut.other_corner).into(), max: cut.corner.max(cut.other_corner).into() };
    let has_box = corners.min.cmplt(corners.max).all();
    let hole = if has_box {
        corners.transformed(&placement.to_cells)
    } else {
        Aabb { min: Vec3A::NEG_ONE, max: Vec3A::NEG_ONE }
    };
    let with = |floats: Vec3A, last: u32| [floats.x.to_bits(), floats.y.to_bits(), floats.z.to_bits(), last];
    texels.extend([
        Vec4::to_array(&plane).map(f32::to_bits),
        with(hole.min, shown().map(QuadStack::class_bit).fold(0, |classes, bit| classes | bit)),
        with(hole.max, if layers.is_empty() { 0 } else { 4 }),
        with(Vec3A::from([0, 1, 2].map(|axis| stack.to_world().col(axis).length())), 0),
    ]);
    texels.extend(styles.iter().filter(|_| !layers.is_empty()));
    if shown().all(|index| stack.styles[index].1.visible) {
        stack.occupied
    } else {
        CellBox { min: UVec3::ZERO, max: stack.size() }
    }
}

fn restyled(style: Style, change: &Restyle) -> Style {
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
