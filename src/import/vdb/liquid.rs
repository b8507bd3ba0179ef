//! Finds the body of a Blender liquid from its particles.
//!
//! Blender keeps particles only within three cells of the surface (narrow-band FLIP), and its default cache has no
//! level set. That band divides the domain into regions. A region is air if it reaches the ceiling or if part of it
//! has no velocity at all, since the solver clears the velocity a few cells away from the liquid. The rest is liquid.

use std::collections::VecDeque;

use glam::IVec3;

use super::{
    grid::{LEAF_CELLS, LEAF_SIDE, Leaf, position_in_node},
    tree::Tree,
};

/// A larger domain is left as its band, since it is held here as a dense array.
const MAX_CELLS: f64 = (1 << 27) as f64;
/// In still liquid, a few velocities round to zero. A region is air if more than one cell in so many is at rest.
const CELLS_PER_CELL_AT_REST: usize = 50;

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    /// The domain's outermost layer, where Blender has no particles.
    Wall,
    Particles,
    /// Beside particles. Floods stop here, so that they do not leak through small holes in the band.
    Margin,
    Unknown,
    Liquid,
    Air,
}

/// The cells of a simulation, with Z changing fastest.
struct Domain {
    size: IVec3,
    cells: Vec<Cell>,
}

/// Returns leaves whose active cells are the liquid, or `None` if that cannot be told. `speed` is the length of
/// the velocity, and `size` is the domain's.
pub fn fill(particles: &[Leaf], speed: &Tree, size: IVec3) -> Option<Vec<Leaf>> {
    if size.min_element() < 3 || size.as_dvec3().element_product() > MAX_CELLS || particles.is_empty() {
        return None;
    }
    let mut domain = Domain::new(size, particles);
    let has_air = domain.classify_regions(&domain.moving_cells(speed));
    has_air.then(|| {
        domain.classify_margin();
        domain.leaves()
    })
}

/// The cells from `min` up to but not including `max`.
fn cells_between(min: IVec3, max: IVec3) -> impl Iterator<Item = IVec3> {
    // Without this, a box that is empty only along Z would still walk its rows.
    let max = if min.cmplt(max).all() { max } else { min };
    let row = move |x, y| (min.z..max.z).map(move |z| IVec3::new(x, y, z));
    (min.x..max.x).flat_map(move |x| (min.y..max.y).flat_map(move |y| row(x, y)))
}

impl Domain {
    fn new(size: IVec3, particles: &[Leaf]) -> Self {
        let mut domain = Self { size, cells: vec![Cell::Wall; size.element_product() as usize] };
        domain.indices(IVec3::ZERO, size).for_each(|index| domain.cells[index] = Cell::Unknown);
        for (cell, reach) in [(Cell::Margin, 1), (Cell::Particles, 0)] {
            for (at, ..) in particles.iter().flat_map(Leaf::cells).filter(|&(.., active)| active) {
                domain.indices(at - reach, at + reach + 1).for_each(|index| domain.cells[index] = cell);
            }
        }
        domain
    }

    /// The indices of a box's cells that are within the walls.
    fn indices(&self, min: IVec3, max: IVec3) -> impl Iterator<Item = usize> + use<> {
        let size = self.size;
        cells_between(min.max(IVec3::ONE), max.min(size - 1))
            .map(move |at| ((at.x * size.y + at.y) * size.z + at.z) as usize)
    }

    /// The six neighbours of a cell that is not a wall.
    fn neighbors(&self, index: usize) -> [usize; 6] {
        let (row, slice) = (self.size.z as usize, (self.size.y * self.size.z) as usize);
        [index - 1, index + 1, index - row, index + row, index - slice, index + slice]
    }

    fn moving_cells(&self, speed: &Tree) -> Vec<bool> {
        let mut moving = vec![false; self.cells.len()];
        let tiles = speed.tiles.iter().map(|tile| (tile.origin, tile.side as i32, tile.value));
        let cells = speed.leaves.iter().flat_map(Leaf::cells).map(|(at, value, _)| (at, 1, value));
        for (origin, side, _) in tiles.chain(cells).filter(|&(.., value)| value != 0.0) {
            self.indices(origin, origin + side).for_each(|index| moving[index] = true);
        }
        moving
    }

    /// Makes each unknown region air or liquid, and returns whether any is air.
    fn classify_regions(&mut self, moving: &[bool]) -> bool {
        let (height, mut has_air) = (self.size.z as usize, false);
        for start in 0..self.cells.len() {
            if self.cells[start] != Cell::Unknown {
                continue;
            }
            let (mut count, mut at_rest, mut reaches_ceiling) = (0, 0, false);
            self.flood(start, Cell::Air, |index| {
                count += 1;
                at_rest += usize::from(!moving[index]);
                reaches_ceiling |= index % height == height - 2;
            });
            if reaches_ceiling || at_rest * CELLS_PER_CELL_AT_REST > count {
                has_air = true;
            } else {
                self.flood(start, Cell::Liquid, |_| ());
            }
        }
        has_air
    }

    /// Changes the region of equal cells around `start`.
    fn flood(&mut self, start: usize, to: Cell, visit: impl FnMut(usize)) {
        let from = std::mem::replace(&mut self.cells[start], to);
        self.spread(VecDeque::from([start]), from, visit);
    }

    /// Gives each cell of the margin to the nearest region, by paths that avoid the particles.
    fn classify_margin(&mut self) {
        let mut queue = VecDeque::new();
        for region in [Cell::Air, Cell::Liquid] {
            let margin = (0..self.cells.len()).filter(|&index| self.cells[index] == Cell::Margin);
            let beside = margin.flat_map(|index| self.neighbors(index));
            queue.extend(beside.filter(|&index| self.cells[index] == region));
        }
        self.spread(queue, Cell::Margin, |_| ());
    }

    /// Copies the queued cells over their neighbours that are `over`, breadth first.
    fn spread(&mut self, mut queue: VecDeque<usize>, over: Cell, mut visit: impl FnMut(usize)) {
        while let Some(index) = queue.pop_front() {
            visit(index);
            for neighbor in self.neighbors(index) {
                if self.cells[neighbor] == over {
                    self.cells[neighbor] = self.cells[index];
                    queue.push_back(neighbor);
                }
            }
        }
    }

    fn leaves(&self) -> Vec<Leaf> {
        let side = LEAF_SIDE as i32;
        let leaf = |origin: IVec3| {
            let mut active = [0; LEAF_CELLS / 64];
            for cell in 0..LEAF_CELLS {
                let at = origin + position_in_node(cell, LEAF_CELLS);
                let is_liquid = self.indices(at, at + 1).any(|index| self.cells[index] != Cell::Air);
                active[cell / 64] |= u64::from(is_liquid) << (cell % 64);
            }
            (active != [0; _]).then_some(Leaf { origin, active, values: [0.0; LEAF_CELLS] })
        };
        cells_between(IVec3::ZERO, (self.size + side - 1) / side).filter_map(|at| leaf(at * side)).collect()
    }
}
