//! Finds a frame's glowing voxels in the DAG, at the finest level at which they fit a budget. The work grows with the
//! frame's stored nodes and with the budget, and not with its voxels.

use glam::{IVec3, UVec3, Vec3};
use rustc_hash::FxHashMap;

use super::tree::{HyperOctree, slot_offset};
use crate::{
    color::linear_from_bytes,
    geometry::{CellBox, Emitter, Emitters, Glow},
};

/// A voxel or a node, at its place in the frame.
#[derive(Clone, Copy)]
struct Cube {
    corner: UVec3,
    /// 0 for a voxel, 1 for a brick, and so on. The side is `4^level` cells.
    level: usize,
    /// A voxel's colour, or a node's id.
    item: u32,
}

/// The sums over a cube's voxels.
#[derive(Clone, Copy)]
struct Contents {
    radiance: Vec3,
    glowing: f32,
    /// The fraction of the cells that block light.
    opacity: f32,
    /// The box around the glowing voxels, from the cube's corner.
    bounds: CellBox,
}

struct Search<'a> {
    tree: &'a HyperOctree,
    glow: Glow,
    root: Cube,
    /// The contents of each of the frame's nodes, by level and id.
    nodes: FxHashMap<(usize, u32), Contents>,
}

impl HyperOctree {
    /// Returns at most `budget` emitters, which hold all the frame's glowing voxels that are not walled in.
    pub fn emitters(&self, frame: usize, glow: Glow, budget: usize) -> Emitters {
        let root = Cube { corner: UVec3::ZERO, level: self.levels.len(), item: self.roots[frame] };
        let mut search = Search { tree: self, glow, root, nodes: FxHashMap::default() };
        search.sum_up(root);
        let mut found = Vec::from_iter(search.emitter(root));
        let mut level = root.level;
        while level > 0 {
            let children = found.iter().flat_map(|&(cube, _)| search.children(cube));
            let finer: Vec<_> = children.filter_map(|child| search.emitter(child)).take(budget + 1).collect();
            if finer.len() > budget {
                break;
            }
            (found, level) = (finer, level - 1);
        }
        Emitters { block: UVec3::splat(side(level)), list: found.into_iter().map(|found| found.1).collect() }
    }
}

fn side(level: usize) -> u32 {
    1 << (2 * level)
}

impl<'a> Search<'a> {
    fn children(&self, Cube { corner, level, item }: Cube) -> impl Iterator<Item = Cube> + use<'a> {
        let level = level - 1;
        let children = self.tree.levels[level].node(item).children();
        children.map(move |(slot, item)| Cube { corner: corner + slot_offset(slot, level), level, item })
    }

    /// Returns a cube's contents, and stores those of all its nodes.
    fn sum_up(&mut self, cube: Cube) -> Contents {
        if cube.level == 0 || self.nodes.contains_key(&(cube.level, cube.item)) {
            return self.contents(cube);
        }
        let mut sum = Contents { radiance: Vec3::ZERO, glowing: 0.0, opacity: 0.0, bounds: CellBox::EMPTY };
        for child in self.children(cube) {
            let Contents { radiance, glowing, opacity, bounds } = self.sum_up(child);
            sum.opacity += opacity / 64.0;
            if glowing > 0.0 {
                let offset = child.corner - cube.corner;
                sum.radiance += radiance;
                sum.glowing += glowing;
                sum.bounds = sum.bounds.union(CellBox { min: bounds.min + offset, max: bounds.max + offset });
            }
        }
        self.nodes.insert((cube.level, cube.item), sum);
        sum
    }

    fn contents(&self, Cube { level, item, .. }: Cube) -> Contents {
        if level > 0 {
            return self.nodes[&(level, item)];
        }
        let paint = self.tree.colors.paint(item);
        let material = &self.tree.materials[usize::from(paint.material)];
        let radiance = self.glow.emission(material) * linear_from_bytes(paint.rgb);
        Contents {
            radiance,
            glowing: f32::from(radiance != Vec3::ZERO),
            opacity: f32::from(material.glass == 0.0),
            bounds: CellBox { min: UVec3::ZERO, max: UVec3::ONE },
        }
    }

    /// Returns the cube of the same level that lies one `step` away, if it holds any voxel.
    fn neighbour(&self, cube: Cube, step: IVec3) -> Option<Cube> {
        let corner = cube.corner.checked_add_signed(step * side(cube.level) as i32)?;
        let mut item = Some(self.root.item).filter(|_| corner.max_element() < side(self.root.level))?;
        for level in (cube.level..self.root.level).rev() {
            let slot = (corner / side(level) % 4).dot(UVec3::new(1, 4, 16));
            item = self.tree.levels[level].node(item).item(slot)?;
        }
        Some(Cube { corner, level: cube.level, item })
    }

    /// Returns the cube with its emitter, unless no light comes out of it.
    fn emitter(&self, cube: Cube) -> Option<(Cube, Emitter)> {
        let Contents { radiance, glowing, opacity, bounds } =
            Some(self.contents(cube)).filter(|contents| contents.glowing > 0.0)?;
        let covered = |step| match self.neighbour(cube, step) {
            Some(neighbour) if opacity == 1.0 => self.contents(neighbour).opacity,
            // Rays cross adjacent voxels of glass as one body, which glows only at its surface.
            Some(_) if cube.level == 0 => 1.0,
            // A node that has gaps can be seen from the inside, whatever is around it.
            _ => 0.0,
        };
        let size = bounds.size().as_vec3();
        let silhouettes = (size.element_product() / size).min(Vec3::splat(glowing));
        let emitter = Emitter {
            cells: CellBox { min: cube.corner + bounds.min, max: cube.corner + bounds.max },
            radiance: radiance / glowing,
            areas: [-1, 1]
                .map(|sign| silhouettes * (1.0 - Vec3::from(IVec3::AXES.map(|axis| covered(sign * axis))))),
        };
        (emitter.area() > 0.0).then_some((cube, emitter))
    }
}
