//! Reads a tree: a root, upper nodes of 32^3 children, lower nodes of 16^3, and leaves of 8^3 cells.
//!
//! The topology comes first, depth first, with the tiles' values. The leaves' values follow in the same order.

use anyhow::{Result, ensure};
use glam::IVec3;
use rustc_hash::FxHashSet;

use super::{
    grid::{LEAF_CELLS, LEAF_SIDE, Leaf, LeafMask, Tile, is_set, position_in_node},
    input::Input,
    value_type::{Number, ValueType},
    values::{Storage, ValueReader, set_bits},
};

/// 537 million cells, which take 2.2 GB.
const MAX_LEAVES: usize = 1 << 20;
const MAX_TILES: usize = 1 << 23;

const LOWER_SIDE: i32 = 128;
const UPPER_SIDE: i32 = 4096;
/// Words in the masks of the two kinds of internal node.
const LOWER_WORDS: usize = 16 * 16 * 16 / 64;
const UPPER_WORDS: usize = 32 * 32 * 32 / 64;

/// Nodes lie within this of the origin, so that the difference of two coordinates fits an `i32`.
const MAX_COORDINATE: i32 = 1 << 29;

/// A grid's values.
pub struct Tree {
    pub background: f32,
    pub leaves: Vec<Leaf>,
    pub tiles: Vec<Tile>,
}

/// Reads the tree at the input's position. Of points, it reads only the masks, and stops there.
pub fn read(input: &mut Input, storage: Storage) -> Result<Tree> {
    let buffers = input.u32()?;
    ensure!(buffers == 1, "it is damaged: a tree is said to have {buffers} buffers");
    let values = ValueReader::new(input, storage)?;
    let mut reader = TreeReader { input, storage, values, leaf_masks: Vec::new(), tiles: Vec::new() };
    reader.root()?;
    let mut leaves = Vec::new();
    for (origin, active) in std::mem::take(&mut reader.leaf_masks) {
        let leaf = leaves.push_mut(Leaf { origin, active, values: [0.0; LEAF_CELLS] });
        if storage.value_type != ValueType::Points {
            reader.leaf_values(leaf)?;
        }
    }
    Ok(Tree { background: reader.values.background, leaves, tiles: reader.tiles })
}

struct TreeReader<'a> {
    input: &'a mut Input,
    storage: Storage,
    values: ValueReader,
    leaf_masks: Vec<(IVec3, LeafMask)>,
    tiles: Vec<Tile>,
}

impl TreeReader<'_> {
    fn root(&mut self) -> Result<()> {
        let (tiles, children) = (self.input.u32()?, self.input.u32()?);
        let mut origins = FxHashSet::default();
        let mut next_origin = |input: &mut Input| {
            let origin = input.ivec3()?;
            let is_valid = origin % UPPER_SIDE == IVec3::ZERO && origins.insert(origin);
            ensure!(is_valid, "it is damaged: a node is misplaced at {origin}");
            ensure!(
                origin
                    .to_array()
                    .iter()
                    .all(|coordinate| (-MAX_COORDINATE..MAX_COORDINATE).contains(coordinate)),
                "it has cells at {origin}, more than {MAX_COORDINATE} from the origin"
            );
            Ok(origin)
        };
        for _ in 0..tiles {
            let (origin, value) = (next_origin(self.input)?, self.values.single(self.input)?);
            let active = self.input.u8()? != 0;
            self.add_tile(Tile { origin, side: UPPER_SIDE as u32, value, active })?;
        }
        for _ in 0..children {
            let origin = next_origin(self.input)?;
            for lower in self.internal_node::<UPPER_WORDS>(origin, LOWER_SIDE)? {
                for leaf in self.internal_node::<LOWER_WORDS>(lower, LEAF_SIDE as i32)? {
                    ensure!(
                        self.leaf_masks.len() < MAX_LEAVES,
                        "it has more than {MAX_LEAVES} leaves of 8^3 cells"
                    );
                    self.leaf_masks.push((leaf, self.input.words()?));
                }
            }
        }
        Ok(())
    }

    /// Reads a node's tiles, and returns the origins of its children.
    fn internal_node<const WORDS: usize>(&mut self, origin: IVec3, child_side: i32) -> Result<Vec<IVec3>> {
        let (children, active) = (self.input.words::<WORDS>()?, self.input.words::<WORDS>()?);
        let slots = WORDS * 64;
        let origin_of = |slot| origin + position_in_node(slot, slots) * child_side;
        let tile_slots = (0..slots).filter(|&slot| !is_set(&children, slot));
        let mut values = vec![0.0; slots];
        if self.storage.is_legacy {
            let mut tile_values = vec![0.0; tile_slots.clone().count()];
            self.values.array(self.input, &mut tile_values)?;
            tile_slots.clone().zip(tile_values).for_each(|(slot, value)| values[slot] = value);
        } else {
            self.values.node(self.input, &active, &mut values)?;
        }
        for slot in tile_slots {
            let (value, active) = (values[slot], is_set(&active, slot));
            self.add_tile(Tile { origin: origin_of(slot), side: child_side as u32, value, active })?;
        }
        Ok(set_bits(&children).map(origin_of).collect())
    }

    fn add_tile(&mut self, tile: Tile) -> Result<()> {
        if tile.active || tile.value != self.values.background {
            ensure!(self.tiles.len() < MAX_TILES, "it has more than {MAX_TILES} tiles");
            self.tiles.push(tile);
        }
        Ok(())
    }

    fn leaf_values(&mut self, leaf: &mut Leaf) -> Result<()> {
        let from_bits = |mask: LeafMask| std::array::from_fn(|cell| f32::from(is_set(&mask, cell)));
        ensure!(self.input.words()? == leaf.active, "it is damaged: a leaf's two masks differ");
        let has_bits = self.storage.value_type.number() == Number::Bool;
        if has_bits || self.storage.is_legacy {
            // The leaf's origin again.
            self.input.ivec3()?;
        }
        if self.storage.value_type == ValueType::Mask {
            leaf.values = from_bits(leaf.active);
        } else if has_bits {
            leaf.values = from_bits(self.input.words()?);
        } else if self.storage.is_legacy {
            ensure!(self.input.u8()? == 1, "it is damaged: a leaf does not have one buffer");
            self.values.array(self.input, &mut leaf.values)?;
        } else {
            self.values.node(self.input, &leaf.active, &mut leaf.values)?;
        }
        Ok(())
    }
}
