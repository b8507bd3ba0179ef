//! What a node looks like from so far away that it is smaller than a pixel. `shaders/voxels/lod.glsl` reads it.
//!
//! ```text
//! | the mean paint | coverage along x, y, z: 3 x 5 bits | area facing along x, y, z: 3 x 5 bits | 0 | exact |
//! ```
//!
//! Nothing in it has a sign, so it holds for the node's mirror images too.

use glam::Vec3;
use rayon::prelude::*;

use super::{HyperOctree, Level, mirror::Mirrored};
use crate::{
    color::{srgb_bytes, srgb_to_linear},
    constants::{HYPER_EXACT_FLAG, HYPER_SHARE_BITS},
    geometry::{Material, Paint},
};

/// Areas are in faces of the node's own cube.
#[derive(Clone, Copy)]
struct Summary {
    /// Linear, and weighted by how much of each voxel is in the open.
    color: Vec3,
    /// That of the part with the most surface.
    material: u8,
    /// The share of the rays along each axis that hit a voxel.
    coverage: Vec3,
    /// Of the faces inside it that look along each axis.
    facing: Vec3,
    /// The share of its cells that are occupied.
    fill: f32,
    /// It has glass, or a glow that a mean would lose. Rays go on into such a node.
    is_exact: bool,
}

impl HyperOctree {
    /// The words for each node of the levels that `merge_mirrors` gives. Bricks have none.
    pub(super) fn summarise(&self, levels: &[Level]) -> Vec<Vec<[u32; 2]>> {
        let voxel = |swatch| {
            let paint = self.colors.paint(swatch);
            Summary::of_voxel(paint, &self.materials[usize::from(paint.material)])
        };
        let swatches = (self.colors.len() as u32) << self.colors.selector_bits();
        let mut below: Vec<Summary> = (0..swatches).into_par_iter().map(voxel).collect();
        let mut words = Vec::new();
        for (height, level) in levels.iter().enumerate() {
            let child = |(slot, item)| (slot, below[Mirrored(item).target() as usize]);
            let node = |id| Summary::of_node(level.node(id).children().map(child));
            below = (0..level.len() as u32).into_par_iter().map(node).collect();
            words.push(below.iter().filter(|_| height > 0).map(|summary| summary.to_words()).collect());
        }
        words
    }
}

impl Summary {
    fn of_voxel(paint: Paint, material: &Material) -> Self {
        Self {
            color: srgb_to_linear(Vec3::from(paint.rgb.map(f32::from)) / 255.0),
            material: paint.material,
            coverage: Vec3::ONE,
            facing: Vec3::ZERO,
            fill: 1.0,
            is_exact: material.glass > 0.0 || material.emission > 0.0,
        }
    }

    /// `children` has each used slot with what is in it, and is not empty.
    fn of_node(children: impl Iterator<Item = (u32, Self)> + Clone) -> Self {
        let mut fills = [0.0; 64];
        children.clone().for_each(|(slot, child)| fills[slot as usize] = child.fill);
        // The coverage of the 16 rows of slots along each axis, each at the place of its first slot.
        let mut rows = [[0.0_f32; 64]; 3];
        let (mut color, mut facing, mut total) = (Vec3::ZERO, Vec3::ZERO, 0.0);
        let (mut heaviest, mut is_exact) = ((0.0, 0), false);
        for (slot, child) in children {
            let (slot, mut faces) = (slot as usize, child.facing);
            for (axis, stride) in [1, 4, 16].into_iter().enumerate() {
                let place = slot / stride % 4;
                rows[axis][slot - place * stride] += child.coverage[axis];
                // There is a surface where it is fuller than its neighbour.
                let open = |other: usize| (child.fill - fills[other]).max(0.0);
                faces[axis] += if place > 0 { open(slot - stride) } else { 0.0 };
                faces[axis] += if place < 3 { open(slot + stride) } else { 0.0 };
            }
            // What is buried counts a little, for a node that is full.
            let weight = faces.element_sum() + 1e-3;
            color += weight * child.color;
            facing += faces;
            total += weight;
            heaviest = if weight > heaviest.0 { (weight, child.material) } else { heaviest };
            is_exact |= child.is_exact;
        }
        Self {
            color: color / total,
            material: heaviest.1,
            coverage: Vec3::from(rows.map(|rows| rows.iter().map(|row| row.min(1.0)).sum::<f32>())) / 16.0,
            facing: facing / 16.0,
            fill: fills.iter().sum::<f32>() / 64.0,
            is_exact,
        }
    }

    fn to_words(self) -> [u32; 2] {
        let full = ((1 << HYPER_SHARE_BITS) - 1) as f32;
        // Only the direction of the areas matters.
        let shares = [self.coverage, self.facing / self.facing.max_element().max(1e-6)];
        let levels = shares.into_iter().flat_map(|shares| (shares * full).round().as_uvec3().to_array());
        let bits = levels.rfold(0, |bits, level| bits << HYPER_SHARE_BITS | level);
        [
            Paint { rgb: srgb_bytes(self.color), material: self.material }.to_word(),
            bits | if self.is_exact { HYPER_EXACT_FLAG } else { 0 },
        ]
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec3;

    use super::*;
    use crate::codec::hyper::slot_offset;

    /// Of a node of 16 cells a side.
    fn summarise(color_at: impl Fn(UVec3) -> Option<[u8; 3]>, material: Material) -> Summary {
        let brick = |outer| {
            let voxels = (0..64).filter_map(|slot| {
                let rgb = color_at(slot_offset(outer, 1) + slot_offset(slot, 0))?;
                Some((slot, Summary::of_voxel(Paint { rgb, material: 0 }, &material)))
            });
            voxels.clone().next().map(|_| (outer, Summary::of_node(voxels)))
        };
        Summary::of_node((0..64).filter_map(brick))
    }

    #[test]
    fn a_lawn_covers_and_faces_upwards_and_hides_its_soil() {
        let layers =
            |cell: UVec3| (cell.y <= 5).then_some(if cell.y == 5 { [0, 255, 0] } else { [255, 0, 0] });
        let lawn = summarise(layers, Material::MATTE);
        assert_eq!((lawn.coverage, lawn.facing.normalize()), (Vec3::new(0.5, 1.0, 0.5), Vec3::Y));
        assert!(lawn.color.y > 0.7 && !lawn.is_exact, "{}", lawn.color);
        assert_eq!(lawn.to_words()[1], 16 | 31 << 5 | 16 << 10 | 31 << 20);
    }

    #[test]
    fn specks_cover_their_area_and_mix_in_linear_light() {
        let specks =
            |cell: UVec3| (cell.x == cell.y && cell.y == cell.z).then_some([255 * (cell.x & 1) as u8; 3]);
        let dust = summarise(specks, Material::MATTE);
        assert_eq!(dust.coverage, Vec3::splat(1.0 / 16.0));
        assert_eq!(Paint::from_word(dust.to_words()[0]).rgb, [188; 3]);
        assert!(summarise(specks, Material { emission: 1.0, ..Material::MATTE }).is_exact);
    }
}
