//! Orients a source in the world, where Y is up.

use anyhow::{Result, ensure};
use glam::{Mat3, UVec3, Vec3};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::geometry::{CellBox, Z_UP};

/// The direction in a source file that points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Up {
    X,
    Y,
    Z,
    #[strum(serialize = "-x")]
    MinusX,
    #[strum(serialize = "-y")]
    MinusY,
    #[strum(serialize = "-z")]
    MinusZ,
}

impl Up {
    /// The rotation from a source with this vertical axis into the world.
    pub(crate) fn rotation(self) -> Mat3 {
        self.stand(Z_UP)
    }

    /// Rotates a cell's edges, so that this one points up.
    fn stand(self, edges: Mat3) -> Mat3 {
        let y = edges.col(self as usize % 3).normalize() * if (self as usize) < 3 { 1.0 } else { -1.0 };
        let x = if y.x.abs() > 0.9 { Vec3::NEG_Y * y.x } else { Vec3::X }.reject_from(y).normalize();
        Mat3::from_cols(x, y, x.cross(y)).transpose() * edges
    }
}

/// Converts a cell's edge vectors from Z-up to the Y-up world, scaled so that the shortest is 1. `spacing` replaces
/// their lengths, and `up` chooses the one that points up. This never reflects, so a reflection in a header is kept.
pub fn orient(axes: Mat3, spacing: Option<[f32; 3]>, up: Option<Up>) -> Result<Mat3> {
    let mut edges = [0, 1, 2]
        .map(|axis| spacing.map_or(axes.col(axis), |spacing| axes.col(axis).normalize() * spacing[axis]));
    let shortest = edges.iter().map(|edge| edge.length()).fold(f32::MAX, f32::min);
    edges = edges.map(|edge| Z_UP * edge / shortest);
    let axes = Mat3::from_cols(edges[0], edges[1], edges[2]);
    ensure!(
        edges.iter().all(|edge| edge.length() < 1e4) && axes.determinant().abs() > 1e-2,
        "its spacing or its orientation is degenerate"
    );
    Ok(up.map_or(axes, |up| up.stand(axes)))
}

/// Maps a source's grid onto the world's, cell for cell, by swapping and reversing axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisMap {
    /// For each of the world's axes, the source's axis that runs along it.
    source: [usize; 3],
    is_reversed: [bool; 3],
}

impl AxisMap {
    /// The map that is nearest to a cell's edges in the world. It has their handedness, so it mirrors nothing.
    pub fn nearest(edges: Mat3) -> Self {
        const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        let maps = ORDERS.into_iter().flat_map(|source| {
            (0..8).map(move |bits| Self { source, is_reversed: [1, 2, 4].map(|bit| bits & bit != 0) })
        });
        let agreement = |map: &Self| -> f32 {
            (0..3).map(|axis| map.matrix().col(axis).dot(edges.col(axis).normalize())).sum()
        };
        maps.filter(|map| (map.matrix().determinant() < 0.0) == (edges.determinant() < 0.0))
            .max_by(|a, b| agreement(a).total_cmp(&agreement(b)))
            .expect("half of the maps have each handedness")
    }

    fn matrix(self) -> Mat3 {
        let [x, y, z] = [0, 1, 2]
            .map(|axis| Vec3::AXES[self.source[axis]] * if self.is_reversed[axis] { -1.0 } else { 1.0 });
        Mat3::from_cols(x, y, z).transpose()
    }

    /// The extent in the world of a source of this size.
    pub fn extent(self, size: UVec3) -> UVec3 {
        self.source.map(|axis| size[axis]).into()
    }

    /// Where a cell of a source of this size lies in the world.
    #[inline]
    pub fn cell(self, cell: UVec3, size: UVec3) -> UVec3 {
        let (cell, size) = (cell.to_array(), size.to_array());
        let along = |axis: usize| {
            let source = self.source[axis];
            if self.is_reversed[axis] { size[source] - 1 - cell[source] } else { cell[source] }
        };
        UVec3::new(along(0), along(1), along(2))
    }

    /// The cells of a source of this size that lie in a box of the world.
    pub fn source_box(self, world: CellBox, size: UVec3) -> CellBox {
        let mut cells = CellBox::EMPTY;
        for (axis, source) in self.source.into_iter().enumerate() {
            let (min, max) = (world.min[axis], world.max[axis]);
            (cells.min[source], cells.max[source]) =
                if self.is_reversed[axis] { (size[source] - max, size[source] - min) } else { (min, max) };
        }
        cells
    }
}

/// Voxels are cubes, so a source whose cells are not looks squashed. This says which scale undoes that.
pub fn warn_of_unequal_edges(name: &str, edges: Mat3) {
    const TOLERANCE: f32 = 1.02;
    let lengths = Vec3::from(AxisMap::nearest(edges).source.map(|axis| edges.col(axis).length()));
    let scale = lengths / lengths.min_element();
    if scale.max_element() > TOLERANCE {
        log::warn!(
            "the cells of {name} are not cubes; in a script, .scale({scale:.2}) gives it its proportions"
        );
    }
}
