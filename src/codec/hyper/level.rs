//! One level of the DAG: storage for the nodes of one height, and the hash table that deduplicates them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A view of one node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node<'a> {
    /// The occupancy mask, with a bit for each slot.
    pub mask: u64,
    /// One item for each set bit of the mask, lowest bit first: a child's id, or in a brick a colour.
    pub items: &'a [u32],
}

impl Node<'_> {
    pub const SLOTS: usize = 64;
    /// The slots whose x, y or z is 0.
    pub const LOW_FACES: [u64; 3] = [0x1111_1111_1111_1111, 0x000f_000f_000f_000f, 0xffff];
    /// The step between slots along x, y and z.
    pub const STRIDES: [u32; 3] = [1, 4, 16];
    pub const EMPTY: Self = Self { mask: 0, items: &[] };

    /// The occupied slots of a mask, lowest first.
    pub fn slots_of(mask: u64) -> impl Iterator<Item = u32> + Clone {
        let remaining = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
        remaining.take_while(|&mask| mask != 0).map(u64::trailing_zeros)
    }

    /// The item in a slot, if that is occupied.
    #[inline]
    pub fn item(self, slot: u32) -> Option<u32> {
        (self.mask >> slot & 1 == 1)
            .then(|| self.items[(self.mask & ((1 << slot) - 1)).count_ones() as usize])
    }

    /// Each occupied slot with its item.
    pub fn children(self) -> impl Iterator<Item = (u32, u32)> + Clone {
        Self::slots_of(self.mask).zip(self.items.iter().copied())
    }
}

/// The nodes of one height. A node's id is its index here.
#[derive(Default)]
pub struct Level {
    /// Each node's mask, and the offset of its first item in `items`.
    headers: Vec<(u64, usize)>,
    items: Vec<u32>,
}

impl Level {
    pub fn len(&self) -> usize {
        self.headers.len()
    }

    pub fn node(&self, id: u32) -> Node<'_> {
        let (mask, start) = self.headers[id as usize];
        Node { mask, items: &self.items[start..][..mask.count_ones() as usize] }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.len() as u32).map(|id| self.node(id))
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// Each occupied slot of a node, with the index of its item in [`Self::items`].
    pub fn slots(&self, id: u32) -> impl Iterator<Item = (u32, usize)> {
        self.node(id).children().map(|(slot, _)| slot).zip(self.headers[id as usize].1..)
    }

    /// Appends a node, even if it is a duplicate, and returns its id.
    pub fn push(&mut self, node: Node) -> u32 {
        self.headers.push((node.mask, self.items.len()));
        self.items.extend(node.items);
        self.len() as u32 - 1
    }
}

/// Builds a level in which equal nodes get the same id (hash consing).
#[derive(Default)]
pub struct Interner {
    pub level: Level,
    /// Each node's hash and id. Keeping the hash lets the table grow without reading every node again.
    ids: HashTable<(u64, u32)>,
}

impl Interner {
    /// An empty level, with room for as many nodes as `other` has.
    pub fn as_large_as(other: &Level) -> Self {
        let level =
            Level { headers: Vec::with_capacity(other.len()), items: Vec::with_capacity(other.items.len()) };
        Self { level, ids: HashTable::with_capacity(other.len()) }
    }

    /// Returns the id of the node, and stores the node first if it is new.
    pub fn intern(&mut self, node: Node) -> u32 {
        let hash = FxBuildHasher.hash_one(node);
        let entry = self.ids.entry(hash, |&(_, id)| self.level.node(id) == node, |&(hash, _)| hash);
        entry.or_insert_with(|| (hash, self.level.push(node))).get().1
    }
}
