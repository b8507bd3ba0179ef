//! Generalised winding numbers, after Barill et al., "Fast Winding Numbers for Soups and Clouds" (2018). Seen
//! from far away, all the triangles under a BVH node are approximated by one dipole.

use std::f32::consts::PI;

use glam::{Vec3, Vec3A};

use super::bvh::MeshBvh;

/// A node's dipole replaces its triangles beyond this many times its radius. The paper calls this beta.
const FAR_FIELD_RADII: f32 = 2.3;

#[derive(Clone, Copy, Default)]
pub struct Dipole {
    centre: Vec3A,
    /// The sum of the triangles' area-weighted normals.
    moment: Vec3A,
    area: f32,
    radius: f32,
}

/// Computes the dipole of each BVH node, bottom up.
pub fn dipoles(MeshBvh { surface, bvh }: &MeshBvh) -> Vec<Dipole> {
    let mut order = vec![0];
    let mut dipoles = vec![Dipole::default(); bvh.nodes.len()];
    let mut next = 0;
    while let Some(node) = order.get(next).map(|&index: &usize| &bvh.nodes[index]) {
        order
            .extend([0, 1].map(|child| node.first_index as usize + child).iter().filter(|_| !node.is_leaf()));
        next += 1;
    }
    for &index in order.iter().rev() {
        let node = &bvh.nodes[index];
        let first = bvh.nodes[index].first_index as usize;
        let of_triangle = |&triangle: &u32| {
            let moment = surface.normal(triangle as usize) / 2.0;
            let corners = surface.corners(triangle as usize);
            Dipole {
                centre: (corners.iter().sum::<Vec3>() / 3.0).into(),
                moment: moment.into(),
                area: moment.length(),
                radius: 0.0,
            }
        };
        let children: Vec<Dipole> = match node.is_leaf() {
            true => {
                bvh.primitive_indices[first..][..node.prim_count as usize].iter().map(of_triangle).collect()
            }
            false => dipoles[first..][..2].to_vec(),
        };
        let area: f32 = children.iter().map(|child_dipole| child_dipole.area).sum();
        let weighted: Vec3A =
            children.iter().map(|child_dipole| child_dipole.centre * child_dipole.area).sum();
        let centre = if area > 1e-20 { weighted / area } else { node.aabb().center() };
        let radius = (node.aabb().max - centre).max(centre - node.aabb().min).length();
        dipoles[index] = Dipole {
            centre,
            moment: children.iter().map(|child_dipole| child_dipole.moment).sum(),
            area,
            radius,
        };
    }
    dipoles
}

/// The winding number at `point`, and its gradient if `GRADIENT` is set.
pub fn evaluate<const GRADIENT: bool>(mesh: &MeshBvh, dipoles: &[Dipole], point: Vec3) -> (f32, Vec3A) {
    let point = Vec3A::from(point);
    let mut angle = 0.0;
    let mut gradient = Vec3A::ZERO;
    let mut stack = Vec::with_capacity(64);
    stack.push(0);
    while let Some(index) = stack.pop() {
        let (node, dipole) = (&mesh.bvh.nodes[index], &dipoles[index]);
        let offset = dipole.centre - point;
        let squared = offset.length_squared();
        if squared > (FAR_FIELD_RADII * dipole.radius).powi(2) + 1e-6 {
            let falloff = (squared * squared.sqrt()).recip();
            let facing = dipole.moment.dot(offset);
            angle += facing * falloff;
            if GRADIENT {
                gradient += (3.0 * facing / squared * offset - dipole.moment) * falloff;
            }
        } else if node.is_leaf() {
            for corners in mesh.leaf(index) {
                let (triangle_angle, triangle_gradient) =
                    solid_angle::<GRADIENT>(corners.map(|corner| Vec3A::from(corner) - point));
                (angle, gradient) = (angle + triangle_angle, gradient + triangle_gradient);
            }
        } else {
            stack.extend([0, 1].map(|child| node.first_index as usize + child));
        }
    }
    (angle / (4.0 * PI), gradient / (4.0 * PI))
}

/// The signed solid angle of a triangle, seen from the origin (van Oosterom and Strackee, 1983), and its
/// gradient, which is the Biot-Savart field of the triangle's edges.
fn solid_angle<const GRADIENT: bool>(corners @ [a, b, c]: [Vec3A; 3]) -> (f32, Vec3A) {
    let [p, q, r] = corners.map(Vec3A::length);
    let angle = 2.0 * a.dot(b.cross(c)).atan2(p * q * r + a.dot(b) * r + b.dot(c) * p + c.dot(a) * q);
    let of_edge = |from: Vec3A, to: Vec3A, p: f32, q: f32| {
        from.cross(to) * (p + q) / (p * q * (p * q + from.dot(to))).max(1e-12)
    };
    (
        angle,
        if GRADIENT {
            -(of_edge(a, b, p, q) + of_edge(b, c, q, r) + of_edge(c, a, r, p))
        } else {
            Vec3A::ZERO
        },
    )
}
