//! A coarse map of where each label of a volume lies, and of where it touches each other label. From it, the renderer
//! works out which parts of a glowing layer can be seen, however an instance hides and cuts the layers.

use std::{collections::BTreeMap, ops::Range};

use glam::{IVec2, UVec2, UVec3};
use rayon::prelude::*;

use super::tree::QuadStack;
use crate::geometry::{CellBox, Stack};

/// The map has at most this many blocks along each axis.
const MAX_BLOCKS: u32 = 32;
/// At most this many columns of a block are read along each axis. Beyond that, a column stands for those around it.
const MAX_COLUMNS: u32 = 16;

pub struct Interfaces {
    /// The edges of a block, in cells. Here z is the stacking axis.
    pub block: UVec3,
    /// For each style of the volume, the patches of its label.
    pub patches: Vec<Vec<Patch>>,
}

/// The cells of one label, within one block, that have the same kind of neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub neighbour: Neighbour,
    pub cells: CellBox,
    /// The number of cell faces that touch the neighbour, or for [`Neighbour::Any`] the number of cells.
    pub count: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Neighbour {
    /// The patch has all the label's cells in the block.
    Any,
    /// The space around the volume.
    Outside,
    /// Another label, by the index of its style.
    Style(usize),
}

/// The patches of one pillar of blocks, by style, by the block's height and by neighbour.
type Pillar = BTreeMap<(usize, u32, Neighbour), Patch>;

impl QuadStack {
    pub fn interfaces(&self) -> Interfaces {
        let block = self.size.map(|side| side.div_ceil(MAX_BLOCKS));
        let corners = |axis| (0..self.size[axis]).step_by(block[axis] as usize);
        let corners: Vec<_> = corners(1).flat_map(|y| corners(0).map(move |x| UVec2::new(x, y))).collect();
        let pillars: Vec<_> = corners.into_par_iter().map(|corner| self.pillar(corner, block)).collect();
        let mut patches = vec![Vec::new(); self.styles.len()];
        for ((style, ..), patch) in pillars.into_iter().flatten() {
            patches[style].push(patch);
        }
        Interfaces { block, patches }
    }

    fn pillar(&self, corner: UVec2, block: UVec3) -> Pillar {
        let end = (corner + block.truncate()).min(self.size.truncate());
        let stride = block.truncate().map(|side| side.div_ceil(MAX_COLUMNS));
        let mut pillar = Pillar::new();
        for y in (corner.y..end.y).step_by(stride.y as usize) {
            for x in (corner.x..end.x).step_by(stride.x as usize) {
                let (min, max) = (UVec2::new(x, y), (UVec2::new(x, y) + stride).min(end));
                self.scan_column(min, max, &mut |label, neighbour, heights, per_cell| {
                    for z in heights.start / block.z..heights.end.div_ceil(block.z) {
                        let cells = CellBox {
                            min: min.extend(heights.start.max(z * block.z)),
                            max: max.extend(heights.end.min((z + 1) * block.z)),
                        };
                        let key = (self.label_index(label), z, neighbour);
                        let patch = pillar.entry(key).or_insert(Patch { neighbour, cells, count: 0.0 });
                        patch.cells = patch.cells.union(cells);
                        patch.count += (per_cell * cells.size().z) as f32;
                    }
                });
            }
        }
        pillar
    }

    /// Reports the runs of the column at `min`, which stands for all up to `max`, and what each touches. `report` gets
    /// the label, the neighbour, the heights, and the count for each cell of height.
    fn scan_column(&self, min: UVec2, max: UVec2, report: &mut impl FnMut(u16, Neighbour, Range<u32>, u32)) {
        let runs = |stack: Stack| -> Vec<_> {
            stack.spans().map(|(label, span)| (label, u32::from(span.start)..u32::from(span.end))).collect()
        };
        let named = |label| Neighbour::Style(self.label_index(label));
        let (own, size) = (runs(self.stack(min, 0..self.size.z)), max - min);
        for (index, (label, heights)) in own.iter().enumerate() {
            report(*label, Neighbour::Any, heights.clone(), size.element_product());
            for (other, height) in [(index.wrapping_sub(1), heights.start), (index + 1, heights.end - 1)] {
                let neighbour = own.get(other).map_or(Neighbour::Outside, |run| named(run.0));
                report(*label, neighbour, height..height + 1, size.element_product());
            }
        }
        let [width, depth] = size.as_ivec2().to_array();
        for (x, y, faces) in [(-1, 0, size.y), (width, 0, size.y), (0, -1, size.x), (0, depth, size.x)] {
            let column = min.checked_add_signed(IVec2::new(x, y));
            let Some(column) = column.filter(|column| column.cmplt(self.size.truncate()).all()) else {
                own.iter().for_each(|run| report(run.0, Neighbour::Outside, run.1.clone(), faces));
                continue;
            };
            for (other, span) in runs(self.stack(column, 0..self.size.z)) {
                let above = &own[own.partition_point(|run| run.1.end <= span.start)..];
                let beside = above.iter().take_while(|run| run.1.start < span.end);
                for (label, heights) in beside.filter(|run| run.0 != other) {
                    report(
                        *label,
                        named(other),
                        heights.start.max(span.start)..heights.end.min(span.end),
                        faces,
                    );
                }
            }
        }
    }
}
