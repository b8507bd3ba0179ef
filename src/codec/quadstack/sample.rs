//! Decoding a point, a stack or a box, without the rest.

use std::ops::Range;

use glam::{UVec2, UVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{Gstack, Interval, QuadStack, Square, quadrants, stacked};
use crate::geometry::{CellBox, Stack, cell_count, cell_index, cells_of};

impl Gstack {
    /// Adds its intervals within `cells` to a stack that reaches up to them.
    fn read(&self, square: Square, column: UVec2, cells: Range<u16>, stack: &mut Stack) {
        let mut bottom = cells.start;
        for (index, interval) in self.intervals.iter().enumerate() {
            let top =
                self.top(index, square).map_or(cells.end, |tops| tops[square.index(column)].min(cells.end));
            match interval {
                _ if top <= bottom => continue,
                Interval::Terminal(label) => stack.fill(*label, top),
                Interval::Wildcard(children) => {
                    let half = (column - square.corner) >> (square.level - 1);
                    let own = quadrants(children, square).find(|child| child.0 as u32 == half.x + 2 * half.y);
                    own.into_iter()
                        .for_each(|(_, child, quadrant)| child.read(quadrant, column, bottom..top, stack));
                }
            }
            bottom = top;
        }
    }
}

impl QuadStack {
    /// The runs within `cells` of a column, with z as the stacking axis.
    pub fn stack(&self, column: UVec2, cells: Range<u32>) -> Stack {
        let mut stack = Stack::default();
        self.root.read(Square::root(self.size), column, cells.start as u16..cells.end as u16, &mut stack);
        stack
    }

    /// In the source's axes, as is the box below.
    pub fn label(&self, cell: UVec3) -> u16 {
        let cell = stacked(cell, self.axis);
        self.stack(cell.xy(), cell.z..cell.z + 1).0.first().map_or(0, |run| run.label)
    }

    pub fn labels(&self, cells: CellBox) -> Vec<u16> {
        if cell_count(cells.size()) == 1 {
            return vec![self.label(cells.min)];
        }
        let min = stacked(cells.min, self.axis);
        let size = stacked(cells.size(), self.axis);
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

    /// Finds the occupied box. A volume with nothing visible gets all its cells.
    pub(super) fn measured(self) -> Self {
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

    /// `limits` has the gstack's floor and ceiling in each column, unless they are the volume's.
    fn visible_box(&self, gstack: &Gstack, square: Square, limits: Option<&[[u16; 2]]>) -> CellBox {
        let whole = [0, self.size.z as u16];
        let of_interval = |(index, interval): (usize, &Interval)| {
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
            let is_plain = limits.is_none() && gstack.tops.is_empty();
            let boxes: Vec<CellBox> = match interval {
                Interval::Terminal(label) if !self.styles[self.label_index(*label)].1.visible => Vec::new(),
                Interval::Terminal(_) if is_plain => vec![CellBox {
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
                        let inner = (!is_plain).then(|| quadrant.columns().map(span).collect::<Vec<_>>());
                        self.visible_box(child, quadrant, inner.as_deref())
                    })
                    .collect(),
            };
            boxes.into_iter().fold(CellBox::EMPTY, CellBox::union)
        };
        gstack.intervals.par_iter().enumerate().map(of_interval).reduce(|| CellBox::EMPTY, CellBox::union)
    }
}
