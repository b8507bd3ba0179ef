//! Level of detail: the prefiltered appearance of each node, which `shaders/voxels/lod.glsl` shades in place
//! of the node's voxels when the node is smaller than a pixel.
//!
//! ```text
//!            31     30  29      25 24      20 19      15 14      10 9        5 4        0
//! word 0   |                           the mean colour, as a paint                       |
//! word 1   | exact | 0 | facing z | facing y | facing x | cover. z | cover. y | cover. x |
//! ```
//!
//! The fields are those of [`Summary`]. No field tells the two directions of an axis apart, so a summary also
//! holds for the node's mirror images.

use glam::Vec3;
use rayon::prelude::*;

use super::{level::Level, mirror::MirroredRef, tree::HyperOctree};
use crate::{
    color::{srgb_bytes, srgb_to_linear},
    constants::{HYPER_EXACT_FLAG, HYPER_FRACTION_BITS},
    geometry::{Material, Paint},
};

/// Every child adds at least this weight to the mean colour, so that a node with no inner surface has a
/// colour.
const MIN_COLOR_WEIGHT: f32 = 1e-3;

/// The prefiltered appearance of a node or a voxel. Areas are in units of one face of the node's cube.
#[derive(Clone, Copy)]
struct Summary {
    /// The mean colour in linear light, weighted by each child's exposed area.
    color: Vec3,
    /// The material of the child with the most exposed area.
    material: u8,
    /// For each axis, the fraction of the rays along it that hit a voxel.
    coverage: Vec3,
    /// For each axis, the area of the exposed faces inside the node that are perpendicular to it.
    facing: Vec3,
    /// The fraction of the node's cells that are occupied.
    occupancy: f32,
    /// Whether the node holds glass or emissive voxels, which averaging would lose. Rays always descend into
    /// such a node.
    is_exact: bool,
}

impl HyperOctree {
    /// Returns the packed summary of each node, by height and id. `levels` come from `merge_mirrors`. The
    /// list for the bricks is empty.
    pub(super) fn summarise(&self, levels: &[Level]) -> Vec<Vec<[u32; 2]>> {
        let voxel = |color_index| {
            let paint = self.colors.paint(color_index);
            Summary::of_voxel(paint, &self.materials[usize::from(paint.material)])
        };
        let mut below: Vec<Summary> = Vec::new();
        let mut words = Vec::new();
        for (height, level) in levels.iter().enumerate() {
            let child = |(slot, item)| {
                (slot, if height == 0 { voxel(item) } else { below[MirroredRef(item).target() as usize] })
            };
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
            occupancy: 1.0,
            is_exact: material.glass > 0.0 || material.emission > 0.0,
        }
    }

    /// Combines the summaries of a node's children. `children` gives each occupied slot, and must not be
    /// empty.
    fn of_node(children: impl Iterator<Item = (u32, Self)> + Clone) -> Self {
        let mut occupancies = [0.0; 64];
        children.clone().for_each(|(slot, child)| occupancies[slot as usize] = child.occupancy);
        // For each axis, the summed coverage of the 16 rows of slots along it, indexed by each row's first
        // slot.
        let mut rows = [[0.0_f32; 64]; 3];
        let (mut color, mut facing, mut total) = (Vec3::ZERO, Vec3::ZERO, 0.0);
        let (mut dominant, mut is_exact) = ((0.0, 0), false);
        for (slot, child) in children {
            let (slot, mut faces) = (slot as usize, child.facing);
            for (axis, stride) in [1, 4, 16].into_iter().enumerate() {
                let position = slot / stride % 4;
                rows[axis][slot - position * stride] += child.coverage[axis];
                // A child has exposed area where its occupancy is higher than its neighbour's.
                let exposed = |other: usize| (child.occupancy - occupancies[other]).max(0.0);
                faces[axis] += if position > 0 { exposed(slot - stride) } else { 0.0 };
                faces[axis] += if position < 3 { exposed(slot + stride) } else { 0.0 };
            }
            let weight = faces.element_sum() + MIN_COLOR_WEIGHT;
            color += weight * child.color;
            facing += faces;
            total += weight;
            dominant = if weight > dominant.0 { (weight, child.material) } else { dominant };
            is_exact |= child.is_exact;
        }
        Self {
            color: color / total,
            material: dominant.1,
            coverage: Vec3::from(rows.map(|rows| rows.iter().map(|row| row.min(1.0)).sum::<f32>())) / 16.0,
            facing: facing / 16.0,
            occupancy: occupancies.iter().sum::<f32>() / 64.0,
            is_exact,
        }
    }

    fn to_words(self) -> [u32; 2] {
        let max_value = ((1 << HYPER_FRACTION_BITS) - 1) as f32;
        // Only the ratio of the three areas matters, so the largest is scaled to 1.
        let fractions = [self.coverage, self.facing / self.facing.max_element().max(1e-6)];
        let fields = fractions.into_iter().flat_map(|axes| (axes * max_value).round().as_uvec3().to_array());
        let bits = fields.rfold(0, |bits, field| bits << HYPER_FRACTION_BITS | field);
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
    use crate::codec::hyper::tree::slot_offset;

    /// Summarises a node of 16 cells a side.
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
