//! Triangulates polygons by ear clipping, because a triangle fan is wrong for concave faces.

use glam::{Vec2, Vec3};

/// Ear clipping takes quadratic time or worse, so faces with more corners than this become fans.
const MAX_EAR_CLIPPING_CORNERS: usize = 256;

pub fn triangulate(corners: &[u32], positions: &[Vec3], mut emit: impl FnMut([u32; 3])) {
    let mut ring = corners.to_vec();
    if (4..=MAX_EAR_CLIPPING_CORNERS).contains(&ring.len()) {
        let offset = |corner: u32| positions[corner as usize] - positions[corners[0] as usize];
        let normal: Vec3 = ring.array_windows().map(|&[a, b]| offset(a).cross(offset(b))).sum();
        let (u, v) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
        let project = |corner: u32| Vec2::new(offset(corner).dot(u), offset(corner).dot(v));
        while ring.len() > 3 {
            let ear_at = |index: usize| [0, 1, 2].map(|step| ring[(index + step) % ring.len()]);
            let is_ear = |&index: &usize| {
                let [a, b, c] = ear_at(index).map(project);
                let contains_point = |p: Vec2| {
                    ![a, b, c].contains(&p)
                        && [(a, b), (b, c), (c, a)]
                            .iter()
                            .all(|&(from, to)| (to - from).perp_dot(p - from) >= 0.0)
                };
                (b - a).perp_dot(c - a) > 0.0 && !ring.iter().any(|&other| contains_point(project(other)))
            };
            let Some(index) = (0..ring.len()).find(is_ear) else { break };
            emit(ear_at(index));
            ring.remove((index + 1) % ring.len());
        }
    }
    // The remaining corners become a fan. After successful clipping, that is one triangle.
    ring.array_windows().skip(1).for_each(|&[b, c]| emit([ring[0], b, c]));
}
