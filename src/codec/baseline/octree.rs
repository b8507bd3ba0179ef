//! The `svo` and `thesis` layouts: an eight-way octree for each frame, written depth first.
//!
//! ```text
//!              31                     9    8    7      0
//! descriptor  |         index          | reuse |  mask  |   slots are x + 2y + 4z
//!
//! svo leaf    |     the address of the voxel's paint    |   the paints follow the frame's nodes
//!                        22           4 3       0
//! thesis leaf           |    block     |  texel  |
//! ```
//!
//! A node's children lie side by side, `index` words after its descriptor. With the reuse flag they lie
//! that many words before it: `thesis` stores no subtree that the previous frame holds, anywhere in it.
//! The thesis counts indices from the start of a frame, and follows flags back frame by frame; a
//! distance finds the same words with one load.

use anyhow::{Result, ensure};

use crate::{
    codec::{
        Packed,
        dxt1::Blocks,
        hyper::{HyperOctree, Level},
    },
    constants::{OCTREE_INDEX_SHIFT, OCTREE_REUSE_FLAG},
};

const MAX_INDEX: u32 = u32::MAX >> OCTREE_INDEX_SHIFT;

pub fn pack_svo(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let (levels, roots) =
        tree.octree(&tree.stored_voxels().map(|(paint, _)| paint.to_word()).collect::<Vec<_>>());
    let mut writer = Writer::new(&levels, packed);
    for root in roots {
        writer.frame(root)?;
        writer.packed.check_room(writer.leaves.len() as u64)?;
        for leaf in writer.leaves.drain(..) {
            let address = writer.packed.end();
            let paint = std::mem::replace(&mut writer.packed.words[leaf as usize], address);
            writer.packed.words.push(paint);
        }
    }
    Ok(())
}

pub fn pack_thesis(tree: &HyperOctree, blocks: &Blocks, packed: &mut Packed) -> Result<()> {
    super::append_blocks(packed, blocks, 1 << 19)?;
    let (levels, roots) = tree.octree(&blocks.descriptors);
    let mut writer = Writer::new(&levels, packed);
    for root in roots {
        writer.frame(root)?;
        writer.hold(levels.len() - 1, root);
        writer.leaves.clear();
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct History {
    /// Where its children were last written.
    children: u32,
    /// How many frames there were when one last offered it for reuse.
    held_at: Option<usize>,
}

struct Writer<'a> {
    levels: &'a [Level],
    packed: &'a mut Packed,
    /// By height and id.
    history: Vec<Vec<History>>,
    leaves: Vec<u32>,
}

impl<'a> Writer<'a> {
    fn new(levels: &'a [Level], packed: &'a mut Packed) -> Self {
        packed.levels = levels.len() as u32;
        let history = levels.iter().map(|level| vec![History::default(); level.len()]).collect();
        Self { levels, packed, history, leaves: Vec::new() }
    }

    fn frame(&mut self, root: u32) -> Result<()> {
        let address = self.packed.end();
        self.packed.begin_frame();
        self.packed.words.push(0);
        self.describe(self.levels.len() - 1, root, address)?;
        self.packed.end_frame(address);
        Ok(())
    }

    /// Fills in the descriptor at `address`, and appends the subtree unless it can be reused.
    fn describe(&mut self, height: usize, id: u32, address: u32) -> Result<()> {
        let node = self.levels[height].node(id);
        let history = &mut self.history[height][id as usize];
        let distance_back = address.wrapping_sub(history.children);
        if history.held_at == Some(self.packed.frames.len()) && distance_back <= MAX_INDEX {
            self.packed.words[address as usize] =
                distance_back << OCTREE_INDEX_SHIFT | OCTREE_REUSE_FLAG | node.mask as u32;
            return Ok(());
        }
        let children = self.packed.end();
        history.children = children;
        ensure!(
            children - address <= MAX_INDEX,
            "frame {} has more nodes than a 23-bit index can span",
            self.packed.frames.len()
        );
        self.packed.check_room(node.items.len() as u64)?;
        self.packed.words[address as usize] = (children - address) << OCTREE_INDEX_SHIFT | node.mask as u32;
        self.packed.words.extend(node.items);
        if height == 0 {
            self.leaves.extend(children..self.packed.end());
            return Ok(());
        }
        (children..)
            .zip(node.items)
            .try_for_each(|(address, &child)| self.describe(height - 1, child, address))
    }

    /// Offers a subtree of the frame just written to the next one.
    fn hold(&mut self, height: usize, id: u32) {
        let now = Some(self.packed.frames.len());
        if std::mem::replace(&mut self.history[height][id as usize].held_at, now) != now && height > 0 {
            self.levels[height].node(id).items.iter().for_each(|&child| self.hold(height - 1, child));
        }
    }
}
