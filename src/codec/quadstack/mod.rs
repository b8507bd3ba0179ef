//! QuadStack, after Graciano, Rueda, Pospisil, Bittner and Benes, "QuadStack: An Efficient Representation and Direct
//! Rendering of Layered Datasets" (2020).
//!
//! Columns are stacks of runs. A square of stacks with one sequence of labels is a gstack, whose intervals are
//! bounded by heightfields. What four neighbouring gstacks have in common moves up into their parent, and a wildcard
//! interval stands for each gap, which the quadrants fill with partial gstacks of their own.
//!
//! Unlike the paper's, an interval may be empty in some columns. So a layer that pinches out need not split the
//! quadtree down to single stacks.
//!
//! Here z is always the stacking axis.

mod align;
mod build;
mod file;
mod matching;
mod merge;
mod sample;
#[cfg(test)]
mod tests;
mod words;

use glam::{Mat3, UVec2, UVec3, Vec3Swizzles};

pub use self::words::{Breakdown, style_words};
use crate::{
    constants::LAYERS_BLOCK_LEVEL,
    geometry::{CellBox, Style},
};

pub struct QuadStack {
    size: UVec3,
    /// Which of the source's axes is z here. The other two follow it round.
    pub axis: usize,
    /// A cell's edges in the world, in the source's order.
    pub axes: Mat3,
    /// Of every label in use, in their order.
    pub styles: Vec<(u16, Style)>,
    /// In all its stacks.
    pub runs: u64,
    /// The box around the cells that are visible unless a script says otherwise.
    pub occupied: CellBox,
    root: Gstack,
}

#[derive(Debug, Default, PartialEq)]
struct Gstack {
    intervals: Vec<Interval>,
    /// A heightfield for each interval but the last, which ends where the gstack does.
    tops: Vec<u16>,
}

#[derive(Debug, PartialEq)]
enum Interval {
    Terminal(u16),
    /// A quadrant has no gstack where the interval is empty, or outside the volume.
    Wildcard(Box<[Option<Gstack>; 4]>),
}

/// The columns of a node: a square of side `1 << level`, cut off at the volume's edge.
#[derive(Clone, Copy)]
struct Square {
    corner: UVec2,
    size: UVec2,
    level: u32,
}

impl Square {
    fn root(size: UVec3) -> Self {
        let level = size.xy().max_element().next_power_of_two().ilog2().max(LAYERS_BLOCK_LEVEL);
        Self { corner: UVec2::ZERO, size: size.xy(), level }
    }

    fn area(self) -> usize {
        self.size.element_product() as usize
    }

    /// They are numbered `x + 2 y`.
    fn quadrant(self, index: usize) -> Option<Self> {
        let level = self.level.checked_sub(1)?;
        let offset = UVec2::new(index as u32 & 1, index as u32 >> 1) << level;
        let size = self.size.saturating_sub(offset).min(UVec2::splat(1 << level));
        (size.min_element() > 0).then_some(Self { corner: self.corner + offset, size, level })
    }

    fn columns(self) -> impl Iterator<Item = UVec2> + Clone {
        (0..self.size.y).flat_map(move |y| (0..self.size.x).map(move |x| self.corner + UVec2::new(x, y)))
    }

    /// A column's place in a heightfield.
    fn index(self, column: UVec2) -> usize {
        (column - self.corner).dot(UVec2::new(1, self.size.x)) as usize
    }
}

impl Gstack {
    fn top(&self, interval: usize, square: Square) -> Option<&[u16]> {
        self.tops.get(interval * square.area()..(interval + 1) * square.area())
    }
}

/// The gstacks that a wildcard has, with their places.
fn quadrants(
    children: &[Option<Gstack>; 4],
    square: Square,
) -> impl Iterator<Item = (usize, &Gstack, Square)> {
    (0..4).filter_map(move |index| Some((index, children[index].as_ref()?, square.quadrant(index)?)))
}

/// From the source's axes to those where `axis` is z.
fn stacked(cell: UVec3, axis: usize) -> UVec3 {
    UVec3::new(cell[(axis + 1) % 3], cell[(axis + 2) % 3], cell[axis])
}

impl QuadStack {
    /// With z as the stacking axis.
    pub fn size(&self) -> UVec3 {
        self.size
    }

    pub fn source_size(&self) -> UVec3 {
        self.to_source(self.size)
    }

    pub fn to_source(&self, cell: UVec3) -> UVec3 {
        stacked(cell, (4 - self.axis) % 3)
    }

    /// From cells, with z as the stacking axis, to the world.
    pub fn to_world(&self) -> Mat3 {
        let [x, y, z] = [1, 2, 0].map(|step| self.axes.col((self.axis + step) % 3));
        Mat3::from_cols(x, y, z)
    }

    /// Its place among the styles.
    fn label_index(&self, label: u16) -> usize {
        self.styles.partition_point(|known| known.0 < label)
    }
}
