//! The CPU decoder. It samples a cell, a column or a box without decompressing the rest of the volume.

use std::ops::Range;

use glam::{UVec2, UVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{
    square::Square,
    tree::{Gstack, Interval, QuadStack, quadrants, to_stacking_axes},
};
use crate::geometry::{CellBox, Stack, cell_count, cell_index, cells_of};

impl Gstack {
    /// Appends one column's runs within the heights `cells` to `stack`, which holds the runs below them.
    fn decode_column(&self, square: Square, column: UVec2, cells: Range<u16>, stack: &mut Stack) {
        let mut bottom = cells.start;
        for (index, interval) in self.intervals.iter().enumerate() {
            let top =
                self.top(index, square).map_or(cells.end, |tops| tops[square.index(column)].min(cells.end));
            match interval {
                _ if top <= bottom => continue,
                Interval::Terminal(label) => stack.fill(*label, top),
                Interval::Wildcard(children) => {
                    let half = (column - square.corner) >> (square.level - 1);
                    let found =
                        quadrants(children, square).find(|child| child.0 as u32 == half.x + 2 * half.y);
                    if let Some((_, child, quadrant)) = found {
                        child.decode_column(quadrant, column, bottom..top, stack);
                    }
                }
            }
            bottom = top;
        }
    }
}

impl QuadStack {
    /// Decodes the runs of a column within the heights `cells`. Here z is the stacking axis.
    pub fn stack(&self, column: UVec2, cells: Range<u32>) -> Stack {
        let mut stack = Stack::default();
        self.root.decode_column(
            Square::root(self.size),
            column,
            cells.start as u16..cells.end as u16,
            &mut stack,
        );
        stack
    }

    /// The label of a cell, which is given in the source's axes.
    pub fn label(&self, cell: UVec3) -> u16 {
        let cell = to_stacking_axes(cell, self.axis);
        self.stack(cell.xy(), cell.z..cell.z + 1).0.first().map_or(0, |run| run.label)
    }

    /// The labels of a box, x fastest. The box and the result are in the source's axes.
    pub fn labels(&self, cells: CellBox) -> Vec<u16> {
        if cell_count(cells.size()) == 1 {
            return vec![self.label(cells.min)];
        }
        let min = to_stacking_axes(cells.min, self.axis);
        let size = to_stacking_axes(cells.size(), self.axis);
        let mut labels = vec![0; cell_count(size)];
        let stride = cell_index(self.to_source(UVec3::Z), cells.size());
        for column in cells_of(size.with_z(1)) {
            let first = cell_index(self.to_source(column), cells.size());
            for (label, span) in self.stack((min + column).xy(), min.z..min.z + size.z).spans() {
                let heights = u32::from(span.start).saturating_sub(min.z)..u32::from(span.end) - min.z;
                heights.for_each(|height| labels[first + stride * height as usize] = label);
            }
        }
        labels
    }

    /// Computes `occupied`. If nothing is visible, that is the whole volume.
    pub(super) fn with_occupied_box(self) -> Self {
        let occupied = self.visible_box(&self.root, Square::root(self.size), None);
        Self {
            occupied: if occupied.is_empty() {
                CellBox { min: UVec3::ZERO, max: self.size }
            } else {
                occupied
            },
            ..self
        }
    }

    /// The box around a gstack's visible cells. `limits` has the gstack's floor and ceiling in each column,
    /// or is `None` if the gstack spans the volume's full height.
    fn visible_box(&self, gstack: &Gstack, square: Square, limits: Option<&[[u16; 2]]>) -> CellBox {
        let whole = [0, self.size.z as u16];
        let interval_bounds = |(index, interval): (usize, &Interval)| {
            let below = index.checked_sub(1).and_then(|below| gstack.top(below, square));
            let above = gstack.top(index, square);
            let span = |column: UVec2| {
                let at = square.index(column);
                let [floor, ceiling] = limits.map_or(whole, |limits| limits[square.index(column)]);
                [
                    below.map_or(floor, |tops| tops[at].max(floor)),
                    above.map_or(ceiling, |tops| tops[at].min(ceiling)),
                ]
            };
            let is_full_height = limits.is_none() && gstack.tops.is_empty();
            let boxes: Vec<CellBox> = match interval {
                Interval::Terminal(label) if !self.styles[self.label_index(*label)].1.visible => Vec::new(),
                Interval::Terminal(_) if is_full_height => vec![CellBox {
                    min: square.corner.extend(0),
                    max: (square.corner + square.size).extend(self.size.z),
                }],
                Interval::Terminal(_) => {
                    let cells = |column: UVec2| CellBox {
                        min: column.extend(span(column)[0].into()),
                        max: (column + 1).extend(span(column)[1].into()),
                    };
                    square
                        .columns()
                        .map(cells)
                        .filter(|cells| !cells.is_empty())
                        .reduce(CellBox::union)
                        .into_iter()
                        .collect()
                }
                Interval::Wildcard(children) => quadrants(children, square)
                    .map(|(_, child, quadrant)| {
                        let inner =
                            (!is_full_height).then(|| quadrant.columns().map(span).collect::<Vec<_>>());
                        self.visible_box(child, quadrant, inner.as_deref())
                    })
                    .collect(),
            };
            boxes.into_iter().fold(CellBox::EMPTY, CellBox::union)
        };
        gstack.intervals.par_iter().enumerate().map(interval_bounds).reduce(|| CellBox::EMPTY, CellBox::union)
    }
}
