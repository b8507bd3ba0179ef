//! One scalar grid of an OpenVDB file, as the reader hands it out.

use glam::{DAffine3, IVec3};

/// Cells along a leaf's edge.
pub const LEAF_SIDE: usize = 8;
/// Cells in a leaf.
pub const LEAF_CELLS: usize = LEAF_SIDE.pow(3);

/// One bit for each cell of a leaf.
pub type LeafMask = [u64; LEAF_CELLS / 64];

/// A sparse scalar field in index space. Leaves and tiles never overlap, and every other cell has the
/// `background` value. Coordinates are within 2^30 of the origin.
///
/// The frames of a simulation share one index space, so they stay aligned if all are moved by one offset. Never
/// move a frame by its own bounds. Where `index_to_world` differs between frames, they line up in world space.
#[derive(Debug)]
pub struct Grid {
    /// Whether the values are signed distances. Then the inside is every value below 0, active or not.
    /// Otherwise only active values have a meaning.
    pub is_level_set: bool,
    /// The value of cells that are in no leaf and no tile.
    pub background: f32,
    /// Takes a cell's index to its centre in the world. It is finite and invertible, and may mirror or turn.
    pub index_to_world: DAffine3,
    /// The cells that are stored one by one.
    pub leaves: Vec<Leaf>,
    /// Cubes of one value. Those that are inactive and have the background's value are left out.
    pub tiles: Vec<Tile>,
}

/// A cube of 8 x 8 x 8 cells.
#[derive(Debug)]
pub struct Leaf {
    /// The lowest corner. It need not be a multiple of 8.
    pub origin: IVec3,
    /// Bit `i % 64` of word `i / 64` says whether `values[i]` is active.
    pub active: LeafMask,
    /// All values, at `x * 64 + y * 8 + z`. They may be infinite or NaN.
    pub values: [f32; LEAF_CELLS],
}

/// A cube of cells with one value. The inside of a level set is made of inactive tiles with a negative value.
#[derive(Debug)]
pub struct Tile {
    /// The lowest corner. It need not be a multiple of `side`.
    pub origin: IVec3,
    /// 8, 128 or 4096. A tiny file can hold billions of cells, so count them before listing them.
    pub side: u32,
    /// The value of every cell.
    pub value: f32,
    /// Whether the cells are active.
    pub active: bool,
}

impl Leaf {
    /// Each cell's index, its value, and whether it is active.
    pub fn cells(&self) -> impl Iterator<Item = (IVec3, f32, bool)> {
        let cell =
            |(i, &value)| (self.origin + position_in_node(i, LEAF_CELLS), value, is_set(&self.active, i));
        self.values.iter().enumerate().map(cell)
    }
}

/// Whether a mask has that bit.
pub fn is_set(mask: &[u64], index: usize) -> bool {
    mask[index / 64] >> (index % 64) & 1 == 1
}

/// Where a slot lies in a cubic node with so many `slots`. Z changes fastest.
pub fn position_in_node(slot: usize, slots: usize) -> IVec3 {
    let (slot, bits) = (slot as i32, slots.ilog2() / 3);
    IVec3::new(slot >> (2 * bits), slot >> bits, slot) & ((1 << bits) - 1)
}
