//! Level of detail: the prefiltered appearance of each node, which `shaders/voxels/lod.glsl` shades in place
//! of the node's voxels when the node is smaller than a pixel.
//!
//! ```text
//!            31      28 27      24 23      20 19      16 15      12 11               0
//! word 0   |                        the mean colour, as a paint                       |
//! word 1   | facing y | facing x | cover. z | cover. y | cover. x | used by sectors  |
//! ```
//!
//! The fields are those of [`Summary`], in fifteenths. The three facing areas are scaled to a sum of 1, so z is
//! left out. A greater sum of x and y marks a node with no faces, or an exact one.
//!
//! No field tells the two directions of an axis apart, so a summary also holds for the node's mirror images.
//! Which image is stored depends on the other frames that are packed, and must not show. So all sums are of
//! integers, and no tie is settled by the order of the slots.

use glam::{I64Vec3, Vec3};

use super::{
    level::{Level, Node},
    mirror::MirroredRef,
    tree::HyperOctree,
};
use crate::{
    color::{linear_from_bytes, srgb_bytes},
    constants::{HYPER_EXACT, HYPER_FRACTION_BITS, HYPER_FRACTIONS_SHIFT},
    geometry::Paint,
};

/// The summary of a node that rays always descend into.
pub const EXACT_SUMMARY: [u32; 2] = [0, HYPER_EXACT];

/// 1 in the fixed point of a [`Summary`], and in a packed fraction.
const ONE: i64 = 1 << 18;
const FULL: i64 = (1 << HYPER_FRACTION_BITS) - 1;
/// Every child adds at least this weight to the mean colour, so that a node with no inner surface has a
/// colour.
const MIN_COLOR_WEIGHT: i64 = ONE >> 10;
/// For each axis, the step from a slot to the next one along it, and the slots of the first plane across it.
const AXES: [(u32, u64); 3] = [(1, 0x1111_1111_1111_1111), (4, 0x000f_000f_000f_000f), (16, 0xffff)];

/// The prefiltered appearance of a node, in fixed point. Areas are in units of one face of the node's cube.
#[derive(Clone, Copy)]
struct Summary {
    paint: MeanPaint,
    /// For each axis, the fraction of the rays along it that hit a voxel.
    coverage: I64Vec3,
    /// For each axis, the area of the exposed faces inside the node that are perpendicular to it.
    facing: I64Vec3,
    /// The fraction of the node's cells that are occupied.
    occupancy: i64,
}

#[derive(Clone, Copy)]
struct MeanPaint {
    /// The mean colour in linear light, weighted by each child's exposed area.
    color: [u32; 3],
    /// The material of the child with the most exposed area.
    material: u8,
    /// Whether the node holds glass or emissive voxels, which averaging would lose. Rays always descend into
    /// such a node.
    is_exact: bool,
}

impl HyperOctree {
    /// Returns the packed summary of each node, by height and id. `levels` come from `merge_mirrors`. The
    /// list for the bricks is empty.
    pub(super) fn summarise(&self, levels: &[Level]) -> Vec<Vec<[u32; 2]>> {
        let linear: [u32; 256] =
            std::array::from_fn(|level| (linear_from_bytes([level as u8; 3]).x * ONE as f32) as u32);
        let is_exact: Vec<bool> =
            self.materials.iter().map(|material| material.glass > 0.0 || material.emission > 0.0).collect();
        let voxel = |item| {
            let Paint { rgb, material } = self.colors.paint(item);
            let color = rgb.map(|level| linear[usize::from(level)]);
            MeanPaint { color, material, is_exact: is_exact[usize::from(material)] }
        };
        let mut below: Vec<_> = levels[0].nodes().map(|brick| Summary::of_brick(brick, voxel)).collect();
        let mut words = vec![Vec::new()];
        for level in &levels[1..] {
            let child = |item| &below[MirroredRef(item).target() as usize];
            below = level.nodes().map(|node| Summary::of_node(node, child)).collect();
            words.push(below.iter().map(|summary| summary.to_words()).collect());
        }
        words
    }
}

impl MeanPaint {
    /// Mixes the paints of a node's children, each of which comes with its exposed area.
    fn mix(children: impl Iterator<Item = (Self, i64)>) -> Self {
        let (mut color, mut total, mut dominant, mut is_exact) = (I64Vec3::ZERO, 0, (0, 0), false);
        for (child, area) in children {
            let weight = area + MIN_COLOR_WEIGHT;
            color += weight * I64Vec3::from(child.color.map(i64::from));
            total += weight;
            dominant = dominant.max((weight, child.material));
            is_exact |= child.is_exact;
        }
        Self { color: (color / total.max(1)).as_uvec3().to_array(), material: dominant.1, is_exact }
    }
}

impl Summary {
    /// Does for a brick what [`Self::of_node`] does for other nodes, but on all the slots of the mask at once.
    fn of_brick(brick: Node, voxel: impl Fn(u32) -> MeanPaint) -> Self {
        let mask = brick.mask;
        // For each axis, the voxels whose neighbour within the brick is empty, before them and after them.
        let exposed = AXES.map(|(step, first)| {
            [mask & !(mask << step) & !first, mask & !(mask >> step) & !(first << (3 * step))]
        });
        let faces =
            |slot: u32| exposed.as_flattened().iter().map(|voxels| (voxels >> slot & 1) as i64).sum::<i64>();
        let covered = AXES.map(|(step, first)| (0..4).fold(0, |rows, n| rows | mask >> (n * step)) & first);
        let count = |slots: u64| ONE * i64::from(slots.count_ones());
        Self {
            paint: MeanPaint::mix(brick.children().map(|(slot, item)| (voxel(item), ONE * faces(slot)))),
            coverage: I64Vec3::from(covered.map(count)) / 16,
            facing: I64Vec3::from(exposed.map(|[before, after]| count(before) + count(after))) / 16,
            occupancy: count(mask) / 64,
        }
    }

    /// Combines the summaries of a node's children.
    fn of_node<'a>(node: Node, child: impl Fn(u32) -> &'a Self) -> Self {
        let mut occupancies = [0; Node::SLOTS];
        node.children().for_each(|(slot, item)| occupancies[slot as usize] = child(item).occupancy);
        // For each axis, the summed coverage of the 16 rows of slots along it.
        let (mut rows, mut facing) = ([[0; 16]; 3], I64Vec3::ZERO);
        let paint = MeanPaint::mix(node.children().map(|(slot, item)| {
            let (slot, child) = (slot as usize, child(item));
            let mut faces = child.facing;
            for (axis, step) in AXES.map(|(step, _)| step as usize).into_iter().enumerate() {
                rows[axis][slot / (4 * step) * step + slot % step] += child.coverage[axis];
                // A child has exposed area where its occupancy is higher than its neighbour's.
                let exposed = |other: usize| (child.occupancy - occupancies[other]).max(0);
                faces[axis] += if slot / step % 4 > 0 { exposed(slot - step) } else { 0 };
                faces[axis] += if slot / step % 4 < 3 { exposed(slot + step) } else { 0 };
            }
            facing += faces;
            (child.paint, faces.element_sum())
        }));
        Self {
            paint,
            coverage: I64Vec3::from(rows.map(|rows| rows.iter().map(|row| ONE.min(*row)).sum::<i64>())) / 16,
            facing: facing / 16,
            occupancy: occupancies.iter().sum::<i64>() / 64,
        }
    }

    fn to_words(self) -> [u32; 2] {
        if self.paint.is_exact {
            return EXACT_SUMMARY;
        }
        let fraction = |part: i64, whole: i64| (2 * FULL * part + whole) / (2 * whole);
        // Rounding the running sums keeps the total at 1.
        let facing = match self.facing.element_sum() {
            0 => [FULL, 1],
            total => {
                let x = fraction(self.facing.x, total);
                [x, fraction(self.facing.x + self.facing.y, total) - x]
            }
        };
        let fields = self.coverage.to_array().map(|part| fraction(part, ONE)).into_iter().chain(facing);
        let fractions = fields.rfold(0, |bits, field| bits << HYPER_FRACTION_BITS | field as u32);
        let rgb = srgb_bytes(Vec3::from(self.paint.color.map(|part| part as f32)) / ONE as f32);
        [Paint { rgb, material: self.paint.material }.to_word(), fractions << HYPER_FRACTIONS_SHIFT]
    }
}
