//! Winding numbers, after Barill et al., "Fast Winding Numbers for Soups and Clouds" (2018): from far away,
//! a patch of triangles acts as one dipole.

use std::f32::consts::PI;

use glam::{Vec3, Vec3A};
use obvhs::bvh2::Bvh2;

use super::Solid;
use crate::geometry::Welded;

/// In radii of the patch.
const FAR_AWAY: f32 = 2.3;

#[derive(Clone, Copy, Default)]
pub struct Dipole {
    centre: Vec3A,
    /// The sum of the triangles' areas along their normals.
    moment: Vec3A,
    area: f32,
    radius: f32,
}

pub fn dipoles(surface: &Welded, bvh: &Bvh2) -> Vec<Dipole> {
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
        let parts: Vec<Dipole> = match node.is_leaf() {
            true => {
                bvh.primitive_indices[first..][..node.prim_count as usize].iter().map(of_triangle).collect()
            }
            false => dipoles[first..][..2].to_vec(),
        };
        let area: f32 = parts.iter().map(|part| part.area).sum();
        let weighted: Vec3A = parts.iter().map(|part| part.centre * part.area).sum();
        let centre = if area > 1e-20 { weighted / area } else { node.aabb().center() };
        let radius = (node.aabb().max - centre).max(centre - node.aabb().min).length();
        dipoles[index] = Dipole { centre, moment: parts.iter().map(|part| part.moment).sum(), area, radius };
    }
    dipoles
}

impl Solid {
    /// The winding number and, if it is asked for, its gradient.
    pub(super) fn winding<const SLOPE: bool>(&self, point: Vec3) -> (f32, Vec3A) {
        let point = Vec3A::from(point);
        let mut angle = 0.0;
        let mut slope = Vec3A::ZERO;
        let mut pending = Vec::with_capacity(64);
        pending.push(0);
        while let Some(index) = pending.pop() {
            let (node, dipole) = (&self.bvh.nodes[index], &self.dipoles[index]);
            let away = dipole.centre - point;
            let squared = away.length_squared();
            if squared > (FAR_AWAY * dipole.radius).powi(2) + 1e-6 {
                let falloff = (squared * squared.sqrt()).recip();
                let facing = dipole.moment.dot(away);
                angle += facing * falloff;
                if SLOPE {
                    slope += (3.0 * facing / squared * away - dipole.moment) * falloff;
                }
            } else if node.is_leaf() {
                for corners in self.leaf(index) {
                    let (own_angle, own_slope) =
                        solid_angle::<SLOPE>(corners.map(|corner| Vec3A::from(corner) - point));
                    (angle, slope) = (angle + own_angle, slope + own_slope);
                }
            } else {
                pending.extend([0, 1].map(|child| node.first_index as usize + child));
            }
        }
        (angle / (4.0 * PI), slope / (4.0 * PI))
    }
}

/// Of a triangle, from the origin (van Oosterom and Strackee, 1983). Its gradient is the Biot-Savart field of its edges.
fn solid_angle<const SLOPE: bool>(corners @ [a, b, c]: [Vec3A; 3]) -> (f32, Vec3A) {
    let [p, q, r] = corners.map(Vec3A::length);
    let angle = 2.0 * a.dot(b.cross(c)).atan2(p * q * r + a.dot(b) * r + b.dot(c) * p + c.dot(a) * q);
    let of_edge = |from: Vec3A, to: Vec3A, p: f32, q: f32| {
        from.cross(to) * (p + q) / (p * q * (p * q + from.dot(to))).max(1e-12)
    };
    (
        angle,
        if SLOPE { -(of_edge(a, b, p, q) + of_edge(b, c, q, r) + of_edge(c, a, r, p)) } else { Vec3A::ZERO },
    )
}
