//! The GPU layout of the Hyper Octree, `--layout hyper`. `codec/packed.rs` describes the header before it.
//!
//! ```text
//! asset   | header | materials | mask table | colour table | the nodes of each frame in turn |
//!
//! node    | pointers for slots 31..0 | mask 0..31 | mask 32..63 | summary | pointers for slots 32..63 |
//!                                    ^ the node's address
//!
//!            31  30  29  28                  0
//! pointer   | z | y | x |       address       |   a set bit mirrors the child along that axis
//! ```
//!
//! A node has pointers only for its occupied slots. Those of the low half of the mask run backwards from the
//! node's address, so a traversal step finds its pointer from one half of the mask alone. The summary is two
//! words for level of detail, and `summary.rs` has its bit diagram.
//!
//! Colour is kept out of the geometry, so that bricks of one shape merge whatever their paint. A brick is a
//! bare mask (`masks.rs`). Its parent, a *sector* of 16 cells a side, has short references in place of pointers,
//! and leads to the bricks' colours (`sector.rs`). Those are records (`record.rs`) of entries in a colour table
//! (`color_table.rs`), and are read only at a hit.
//!
//! Children are written before their parents, and frames in order, which keeps a subtree together in the
//! cache. A small tree is first moved to where it packs best (`shift.rs`).

mod chain;
mod color_table;
#[cfg(test)]
mod decode;
mod masks;
mod palette;
mod record;
mod records;
mod sector;
mod shift;
#[cfg(test)]
mod tests;

use anyhow::Result;
use glam::IVec3;

#[cfg(test)]
pub use self::decode::sample;
use self::{color_table::ColorTable, masks::Masks, sector::SectorWriter};
use super::{
    level::{Interner, Level, Node},
    mirror::MirroredRef,
    summary::EXACT_SUMMARY,
    tree::HyperOctree,
};
use crate::codec::Packed;

/// The height of the sectors. That of the bricks is 0.
const SECTOR_HEIGHT: usize = 1;

impl HyperOctree {
    /// The size of the tree in the `hyper` layout.
    pub fn gpu_bytes(&self) -> Result<u64> {
        let mut packed = Packed::new(&self.materials, Packed::MAX_BYTES);
        pack(self, &mut packed)?;
        Ok(packed.bytes())
    }
}

/// Appends the tables and the nodes of every frame to `packed`.
pub fn pack(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    pack_shifted(tree, tree.gpu_shift(), packed)
}

fn pack_shifted(tree: &HyperOctree, shift: IVec3, packed: &mut Packed) -> Result<()> {
    let shifted = (shift != IVec3::ZERO).then(|| tree.shifted(0..tree.frames.len(), shift));
    let tree = shifted.as_ref().unwrap_or(tree);
    let (mut levels, mut roots) = tree.merge_mirrors();
    let mut summaries = tree.summarise(&levels);
    if levels.len() == SECTOR_HEIGHT {
        // A brick cannot be a root. The sectors that it is put in are too empty to stand in for it.
        levels.push(put_in_sectors(&levels[0], &mut roots));
        summaries.push(vec![EXACT_SUMMARY; roots.len()]);
    }
    packed.levels = levels.len() as u32;

    let masks = Masks::append_table(&levels[0], &levels[SECTOR_HEIGHT], &mut packed.words);
    let colors = ColorTable::append(&levels[0], &tree.colors, packed)?;
    let mut writer = Writer {
        levels: &levels,
        summaries,
        addresses: levels.iter().map(|level| vec![None; level.len()]).collect(),
        sectors: SectorWriter::new(&levels[0], masks, colors),
        packed,
    };
    for root in roots {
        writer.packed.begin_frame();
        writer.sectors.begin_frame();
        let root = writer.pointer(levels.len() - 1, root)?;
        writer.packed.end_frame(root);
    }
    packed.frames.iter_mut().for_each(|frame| frame.shift = shift);
    // The shader always reads a bit field as two words, so a sector needs a word after it.
    if levels.len() == SECTOR_HEIGHT + 1 {
        packed.words.push(0);
    }
    packed.check_room(0)
}

/// Returns a sector for each root that is a brick, and points the roots at those.
fn put_in_sectors(bricks: &Level, roots: &mut [MirroredRef]) -> Level {
    let mut sectors = Interner::default();
    for root in roots {
        let is_empty = bricks.node(root.target()).mask == 0;
        let sector = if is_empty { Node::EMPTY } else { Node { mask: 1, items: &[root.0] } };
        *root = MirroredRef::new(sectors.intern(sector), 0);
    }
    sectors.level
}

struct Writer<'a> {
    levels: &'a [Level],
    summaries: Vec<Vec<[u32; 2]>>,
    /// The address of each node that has been written, by height and id.
    addresses: Vec<Vec<Option<u32>>>,
    sectors: SectorWriter<'a>,
    packed: &'a mut Packed,
}

impl Writer<'_> {
    /// Writes a subtree if it is new, and returns a pointer to it.
    fn pointer(&mut self, height: usize, node: MirroredRef) -> Result<u32> {
        let id = node.target() as usize;
        let address = match self.addresses[height][id] {
            Some(address) => address,
            None => {
                self.write(height, self.levels[height].node(node.target()), self.summaries[height][id])?
            }
        };
        self.addresses[height][id] = Some(address);
        Ok(MirroredRef::new(address, node.flips()).0)
    }

    /// Writes a node after its new children, and returns its address.
    fn write(&mut self, height: usize, node: Node, summary: [u32; 2]) -> Result<u32> {
        self.packed.check_room(0)?;
        if height == SECTOR_HEIGHT {
            return Ok(self.sectors.write(node, summary, &mut self.packed.words));
        }
        let children = node.items.iter().map(|&child| self.pointer(height - 1, MirroredRef(child)));
        let children = children.collect::<Result<Vec<_>>>()?;
        let (low, high) = children.split_at((node.mask as u32).count_ones() as usize);
        self.packed.words.extend(low.iter().rev());
        let address = self.packed.next_address();
        self.packed.words.extend(masks::halves(node.mask).iter().chain(&summary).chain(high));
        Ok(address)
    }
}
