//! A QuadStack in CPU memory: its tree of gstacks, and its coordinate systems.

use glam::{Mat3, UVec3};

use super::square::Square;
use crate::geometry::{CellBox, Style};

/// A volume of labels, compressed as a quadtree of gstacks.
pub struct QuadStack {
    /// The size in cells, with z as the stacking axis.
    pub(super) size: UVec3,
    /// The source's axis that is z here. The source's next two axes, in cyclic order, are x and y.
    pub axis: usize,
    /// The world-space edges of a cell, as columns in the order of the source's axes.
    pub axes: Mat3,
    /// The style of every label in use, sorted by label.
    pub styles: Vec<(u16, Style)>,
    /// The total number of runs in all stacks.
    pub runs: u64,
    /// The box around the cells that are visible by default, with z as the stacking axis.
    pub occupied: CellBox,
    pub(super) root: Gstack,
}

/// A group of stacks: the intervals, from the bottom up, that a square of columns has in common.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Gstack {
    pub intervals: Vec<Interval>,
    /// The heightfield of each interval's top, one after another. The last interval has none, since it ends where the
    /// gstack does.
    pub tops: Vec<u16>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Interval {
    /// An interval that has one label throughout.
    Terminal(u16),
    /// The paper's `*`-interval, whose contents are a gstack for each quadrant. A quadrant has none if the
    /// interval is empty there, or if the quadrant is outside the volume.
    Wildcard(Box<[Option<Gstack>; 4]>),
}

impl Gstack {
    /// The heightfield of an interval's top, or `None` for the last interval.
    pub fn top(&self, interval: usize, square: Square) -> Option<&[u16]> {
        self.tops.get(interval * square.area()..(interval + 1) * square.area())
    }
}

/// The gstacks of a wildcard in `square`, each with its quadrant's index and square.
pub(super) fn quadrants(
    children: &[Option<Gstack>; 4],
    square: Square,
) -> impl Iterator<Item = (usize, &Gstack, Square)> {
    (0..4).filter_map(move |index| Some((index, children[index].as_ref()?, square.quadrant(index)?)))
}

/// Rotates a cell's coordinates from the source's axes to those in which `axis` is z.
pub(super) fn to_stacking_axes(cell: UVec3, axis: usize) -> UVec3 {
    UVec3::new(cell[(axis + 1) % 3], cell[(axis + 2) % 3], cell[axis])
}

impl QuadStack {
    /// The size in cells, with z as the stacking axis.
    pub fn size(&self) -> UVec3 {
        self.size
    }

    /// The size in cells, in the source's axes.
    pub fn source_size(&self) -> UVec3 {
        self.to_source(self.size)
    }

    /// Rotates a cell's coordinates from the stacking axes back to the source's.
    pub fn to_source(&self, cell: UVec3) -> UVec3 {
        to_stacking_axes(cell, (4 - self.axis) % 3)
    }

    /// The transform from cells, with z as the stacking axis, to the world.
    pub fn to_world(&self) -> Mat3 {
        let [x, y, z] = [1, 2, 0].map(|step| self.axes.col((self.axis + step) % 3));
        Mat3::from_cols(x, y, z)
    }

    /// A label's index in `styles`.
    pub(super) fn label_index(&self, label: u16) -> usize {
        self.styles.partition_point(|known| known.0 < label)
    }
}
