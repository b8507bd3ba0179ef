//! Turning a mesh's triangles the same way, since winding numbers of opposite signs would cancel.

use glam::{DVec3, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Welded, box_around};

/// A hollow is looked for in this many of the largest parts.
const MAX_HOSTS: usize = 256;

/// Triangles that hang together by edges with two faces.
struct Part {
    triangles: Vec<usize>,
    volume: f64,
    bounds: [Vec3; 2],
    is_closed: bool,
}

pub fn orient(surface: &mut Welded) {
    drop_back_faces(surface);
    let mut parts = turn_like_neighbours(surface);
    parts.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    // A part that is inside out is a mistake, unless it is a hollow in another.
    for (index, part) in
        parts.iter().enumerate().filter(|(_, part)| part.is_closed && part.volume * parts[0].volume < 0.0)
    {
        let holds = |host: &Part| {
            host.bounds[0].cmple(part.bounds[0]).all() && host.bounds[1].cmpge(part.bounds[1]).all()
        };
        if !parts[..index.min(MAX_HOSTS)].iter().any(holds) {
            part.triangles.iter().for_each(|&triangle| surface.triangles[triangle].reverse());
        }
    }
}

/// Only where the whole mesh has them. A few are walls between parts, which rightly cancel.
fn drop_back_faces(surface: &mut Welded) {
    let all: FxHashSet<_> = surface.triangles.iter().copied().map(Welded::identity).collect();
    let is_back = |&[a, b, c]: &[u32; 3]| {
        Some(Welded::identity([c, b, a]))
            .is_some_and(|twin| twin < Welded::identity([a, b, c]) && all.contains(&twin))
    };
    if 20 * surface.triangles.iter().filter(|corners| is_back(corners)).count() > 9 * all.len() {
        surface.triangles.retain(|corners| !is_back(corners));
    }
}

/// Each part ends up facing the way that most of its area did.
fn turn_like_neighbours(surface: &mut Welded) -> Vec<Part> {
    let sides = |[a, b, c]: [u32; 3]| [(a, b), (b, c), (c, a)];
    let mut faces = FxHashMap::<_, Vec<usize>>::default();
    for (triangle, &corners) in surface.triangles.iter().enumerate() {
        sides(corners)
            .into_iter()
            .for_each(|(from, to)| faces.entry((from.min(to), from.max(to))).or_default().push(triangle));
    }
    let mut parts = Vec::new();
    let mut is_taken = vec![false; surface.triangles.len()];
    for first in 0..is_taken.len() {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let mut triangles = vec![first];
        let mut next = 0;
        let mut lead = surface.normal(first).length();
        let mut is_closed = true;
        while let Some(&triangle) = triangles.get(next) {
            for (from, to) in sides(surface.triangles[triangle]) {
                let around = &faces[&(from.min(to), from.max(to))];
                is_closed &= around.len() == 2;
                if let [a, b] = around[..]
                    && let other = a + b - triangle
                    && !std::mem::replace(&mut is_taken[other], true)
                {
                    let disagrees = sides(surface.triangles[other]).contains(&(from, to));
                    if disagrees {
                        surface.triangles[other].reverse();
                    }
                    lead += surface.normal(other).length() * if disagrees { -1.0 } else { 1.0 };
                    triangles.push(other);
                }
            }
            next += 1;
        }
        triangles.iter().filter(|_| lead < 0.0).for_each(|&triangle| surface.triangles[triangle].reverse());
        let corners = triangles.iter().map(|&triangle| surface.corners(triangle));
        let apex = surface.corners(first)[0].as_dvec3();
        let volume = corners
            .clone()
            .map(|corners| corners.map(|corner| corner.as_dvec3() - apex))
            .map(|[a, b, c]: [DVec3; 3]| a.dot(b.cross(c)))
            .sum();
        let bounds = box_around(corners.flatten());
        parts.push(Part { triangles, volume, bounds, is_closed });
    }
    parts
}
