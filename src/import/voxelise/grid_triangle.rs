//! Finds the cells that one triangle overlaps, after Schwarz and Seidel, "Fast Parallel Surface and Solid
//! Voxelization on GPUs" (2010).

use glam::{DMat3, DVec3, UVec3};

/// Cells are enlarged by this much, so that rounding cannot open a gap between two triangles.
const EPSILON: f64 = 1e-9;

/// A triangle in grid space, where a cell is a unit cube.
pub struct GridTriangle {
    corners: [DVec3; 3],
    normal: DVec3,
    /// The inclusive range of cells to test.
    first: UVec3,
    last: UVec3,
}

impl GridTriangle {
    /// Returns `None` if the triangle is degenerate, or lies outside the cells from `first` to `last`.
    pub fn new(corners: [DVec3; 3], first: UVec3, last: UVec3) -> Option<Self> {
        let [a, b, c] = corners;
        let first = first.max(a.min(b).min(c).as_uvec3());
        let last = last.min(a.max(b).max(c).as_uvec3());
        first.cmple(last).all().then(|| (b - a).cross(c - a).try_normalize())?.map(|normal| Self {
            corners,
            normal,
            first,
            last,
        })
    }

    /// Calls `visit` for each overlapped cell. It scans columns along the normal's dominant axis, because the
    /// triangle's plane crosses at most three cells of each.
    pub fn for_each_cell(&self, mut visit: impl FnMut(UVec3)) {
        let w = self.normal.abs().max_position();
        let (u, v) = ((w + 1) % 3, (w + 2) % 3);
        let edge_functions = [w, u, v].map(|axis| self.edge_functions(axis));
        let half_thickness = (0.5 + EPSILON) * self.normal.abs().element_sum() / self.normal[w].abs();
        let mut centre = DVec3::ZERO;
        for row in self.first[v]..=self.last[v] {
            centre[v] = f64::from(row) + 0.5;
            let (mut from, mut to) = (f64::from(self.first[u]), f64::from(self.last[u]));
            for (inward, threshold) in edge_functions[0] {
                let limit = (threshold - inward[v] * centre[v]) / inward[u] - 0.5;
                // An edge that is parallel to the row gives an infinite limit, whose sign keeps or drops the
                // whole row.
                (from, to) = if inward[u].is_sign_positive() {
                    (from.max(limit.ceil()), to)
                } else {
                    (from, to.min(limit.floor()))
                };
            }
            for column in (from as i64..=to as i64).map(|column| column as f64) {
                (centre[u], centre[w]) = (column + 0.5, 0.0);
                let height = self.normal.dot(self.corners[0] - centre) / self.normal[w] - 0.5;
                let layers = self.first[w].max((height - half_thickness).ceil() as u32)
                    ..=self.last[w].min((height + half_thickness) as u32);
                for layer in layers {
                    centre[w] = f64::from(layer) + 0.5;
                    if edge_functions[1..]
                        .iter()
                        .flatten()
                        .all(|&(inward, threshold)| inward.dot(centre) >= threshold)
                    {
                        visit(centre.as_uvec3());
                    }
                }
            }
        }
    }

    /// The three edge functions `(inward, threshold)` of the projection along `axis`. In that projection, a
    /// cell overlaps the triangle if `inward.dot(centre) >= threshold` for all three.
    fn edge_functions(&self, axis: usize) -> [(DVec3, f64); 3] {
        [0, 1, 2].map(|edge| {
            let (from, to) = (self.corners[edge], self.corners[(edge + 1) % 3]);
            let inward = DVec3::AXES[axis].cross(to - from) * self.normal[axis].signum();
            (inward, inward.dot(from) - (0.5 + EPSILON) * inward.abs().element_sum())
        })
    }

    /// The barycentric coordinates of the point on the triangle that is closest to `point`.
    pub fn closest_barycentrics(&self, point: DVec3) -> DVec3 {
        let edge = |corner: usize| (self.corners[(corner + 1) % 3], self.corners[(corner + 2) % 3]);
        let areas = DVec3::from(
            [0, 1, 2].map(edge).map(|(from, to)| (to - from).cross(point - from).dot(self.normal)),
        );
        if areas.min_element() > 0.0 {
            return areas / areas.element_sum();
        }
        let on_edges = [0, 1, 2].map(|corner| {
            let (from, to) = edge(corner);
            let fraction = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            (
                from.lerp(to, fraction).distance_squared(point),
                DVec3::AXES[(corner + 1) % 3].lerp(DVec3::AXES[(corner + 2) % 3], fraction),
            )
        });
        on_edges.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are three").1
    }

    /// The position at the given barycentric coordinates.
    pub fn point(&self, weights: DVec3) -> DVec3 {
        DMat3::from_cols(self.corners[0], self.corners[1], self.corners[2]) * weights
    }

    /// Four supersampling offsets in the triangle's plane, which cover a cell evenly.
    pub fn sample_offsets(&self) -> [DVec3; 4] {
        let (u, v) = self.normal.any_orthonormal_pair();
        [u + v, u - v, v - u, -u - v].map(|offset| offset / 4.0)
    }
}
