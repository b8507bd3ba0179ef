//! Gives a mesh's triangles a consistent orientation, because winding numbers of opposite signs would cancel.

use glam::{DVec3, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{WeldedMesh, bounding_box};

/// Only this many of the largest components are tested for enclosing a cavity.
const MAX_ENCLOSING_CANDIDATES: usize = 256;
/// A mesh counts as double-sided if more than this percentage of its triangles are back faces of others.
const DOUBLE_SIDED_PERCENT: usize = 45;

/// A set of triangles that are connected through manifold edges, which have exactly two faces.
struct Component {
    triangles: Vec<usize>,
    /// Six times the signed volume.
    volume: f64,
    bounds: [Vec3; 2],
    is_closed: bool,
}

pub fn orient(surface: &mut WeldedMesh) {
    drop_back_faces(surface);
    let mut components = orient_components(surface);
    components.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    // A closed component that is inverted relative to the largest is flipped, unless it lies within the
    // bounds of a larger one, where it is taken for a cavity.
    for (index, component) in components
        .iter()
        .enumerate()
        .filter(|(_, component)| component.is_closed && component.volume * components[0].volume < 0.0)
    {
        let encloses = |outer: &Component| {
            outer.bounds[0].cmple(component.bounds[0]).all()
                && outer.bounds[1].cmpge(component.bounds[1]).all()
        };
        if !components[..index.min(MAX_ENCLOSING_CANDIDATES)].iter().any(encloses) {
            component.triangles.iter().for_each(|&triangle| surface.triangles[triangle].reverse());
        }
    }
}

/// Removes reversed duplicates of triangles, but only if nearly the whole mesh is double-sided. A few such
/// pairs are walls between touching solids, and they correctly cancel.
fn drop_back_faces(surface: &mut WeldedMesh) {
    let all: FxHashSet<_> = surface.triangles.iter().copied().map(WeldedMesh::identity).collect();
    let is_back = |&[a, b, c]: &[u32; 3]| {
        Some(WeldedMesh::identity([c, b, a]))
            .is_some_and(|reversed| reversed < WeldedMesh::identity([a, b, c]) && all.contains(&reversed))
    };
    if 100 * surface.triangles.iter().filter(|corners| is_back(corners)).count()
        > DOUBLE_SIDED_PERCENT * all.len()
    {
        surface.triangles.retain(|corners| !is_back(corners));
    }
}

/// Flood-fills each component, flipping triangles to agree with their neighbours. A component ends up with
/// the orientation that most of its area had.
fn orient_components(surface: &mut WeldedMesh) -> Vec<Component> {
    let edges = |[a, b, c]: [u32; 3]| [(a, b), (b, c), (c, a)];
    let mut faces = FxHashMap::<_, Vec<usize>>::default();
    for (triangle, &corners) in surface.triangles.iter().enumerate() {
        edges(corners)
            .into_iter()
            .for_each(|(from, to)| faces.entry((from.min(to), from.max(to))).or_default().push(triangle));
    }
    let mut components = Vec::new();
    let mut is_visited = vec![false; surface.triangles.len()];
    for first in 0..is_visited.len() {
        if std::mem::replace(&mut is_visited[first], true) {
            continue;
        }
        let mut triangles = vec![first];
        let mut next = 0;
        let mut area_balance = surface.normal(first).length();
        let mut is_closed = true;
        while let Some(&triangle) = triangles.get(next) {
            for (from, to) in edges(surface.triangles[triangle]) {
                let edge_faces = &faces[&(from.min(to), from.max(to))];
                is_closed &= edge_faces.len() == 2;
                if let [a, b] = edge_faces[..]
                    && let other = a + b - triangle
                    && !std::mem::replace(&mut is_visited[other], true)
                {
                    let disagrees = edges(surface.triangles[other]).contains(&(from, to));
                    if disagrees {
                        surface.triangles[other].reverse();
                    }
                    area_balance += surface.normal(other).length() * if disagrees { -1.0 } else { 1.0 };
                    triangles.push(other);
                }
            }
            next += 1;
        }
        triangles
            .iter()
            .filter(|_| area_balance < 0.0)
            .for_each(|&triangle| surface.triangles[triangle].reverse());
        let corners = triangles.iter().map(|&triangle| surface.corners(triangle));
        let apex = surface.corners(first)[0].as_dvec3();
        let volume = corners
            .clone()
            .map(|corners| corners.map(|corner| corner.as_dvec3() - apex))
            .map(|[a, b, c]: [DVec3; 3]| a.dot(b.cross(c)))
            .sum();
        let bounds = bounding_box(corners.flatten());
        components.push(Component { triangles, volume, bounds, is_closed });
    }
    components
}
