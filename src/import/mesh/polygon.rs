//! Faces to triangles, by clipping ears, since a fan would cover the notch of a concave face.

use glam::{Vec2, Vec3};

/// Clipping takes quadratic time or worse, so larger faces become fans.
const MAX_CLIPPED: usize = 256;

pub fn triangulate(corners: &[u32], positions: &[Vec3], mut emit: impl FnMut([u32; 3])) {
    let mut ring = corners.to_vec();
    if (4..=MAX_CLIPPED).contains(&ring.len()) {
        let offset = |corner: u32| positions[corner as usize] - positions[corners[0] as usize];
        let normal: Vec3 = ring.array_windows().map(|&[a, b]| offset(a).cross(offset(b))).sum();
        let (u, v) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
        let flat = |corner: u32| Vec2::new(offset(corner).dot(u), offset(corner).dot(v));
        while ring.len() > 3 {
            let ear_at = |index: usize| [0, 1, 2].map(|step| ring[(index + step) % ring.len()]);
            let is_ear = |&index: &usize| {
                let [a, b, c] = ear_at(index).map(flat);
                let covers = |p: Vec2| {
                    ![a, b, c].contains(&p)
                        && [(a, b), (b, c), (c, a)]
                            .iter()
                            .all(|&(from, to)| (to - from).perp_dot(p - from) >= 0.0)
                };
                (b - a).perp_dot(c - a) > 0.0 && !ring.iter().any(|&other| covers(flat(other)))
            };
            let Some(index) = (0..ring.len()).find(is_ear) else { break };
            emit(ear_at(index));
            ring.remove((index + 1) % ring.len());
        }
    }
    ring.array_windows().skip(1).for_each(|&[b, c]| emit([ring[0], b, c]));
}
