//! The nodes of one height, each stored once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node<'a> {
    pub mask: u64,
    /// One for each set bit of the mask.
    pub items: &'a [u32],
}

impl Node<'_> {
    /// Each used slot with its item.
    pub fn children(self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.items.iter().scan(self.mask, |left, &item| {
            let slot = left.trailing_zeros();
            *left &= *left - 1;
            Some((slot, item))
        })
    }
}

#[derive(Default)]
pub struct Level {
    /// Each node's mask, and where its items start.
    heads: Vec<(u64, usize)>,
    items: Vec<u32>,
}

impl Level {
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn node(&self, id: u32) -> Node<'_> {
        let (mask, start) = self.heads[id as usize];
        Node { mask, items: &self.items[start..][..mask.count_ones() as usize] }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.len() as u32).map(|id| self.node(id))
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// Each of a node's used slots, with the place of its item among all of the level's.
    pub fn slots(&self, id: u32) -> impl Iterator<Item = (u32, usize)> {
        self.node(id).children().map(|(slot, _)| slot).zip(self.heads[id as usize].1..)
    }

    pub fn items_mut(&mut self) -> &mut [u32] {
        &mut self.items
    }

    pub fn push(&mut self, node: Node) -> u32 {
        self.heads.push((node.mask, self.items.len()));
        self.items.extend(node.items);
        self.len() as u32 - 1
    }
}

/// A level under construction, which gives equal nodes the same id.
#[derive(Default)]
pub struct Interner {
    pub level: Level,
    /// Hashes are kept so that growing the table does not read every node again.
    ids: HashTable<(u64, u32)>,
}

impl Interner {
    pub fn intern(&mut self, node: Node) -> u32 {
        let hash = FxBuildHasher.hash_one(node);
        let entry = self.ids.entry(hash, |&(_, id)| self.level.node(id) == node, |&(hash, _)| hash);
        entry.or_insert_with(|| (hash, self.level.push(node))).get().1
    }
}
