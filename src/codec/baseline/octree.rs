//! The octree baselines, `svo` and `thesis`: an eight-way sparse voxel octree for each frame, written depth
//! first.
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
//! A node's children are contiguous, and start `index` words after its descriptor. With the reuse flag they
//! start `index` words before it. The `thesis` layout sets that flag for any subtree that also occurs
//! anywhere in the previous frame, instead of storing it again.
//!
//! The thesis itself counts indices from the start of a frame, and follows reuse flags back one frame at a
//! time. A relative offset reaches the same words with one load.

use anyhow::{Result, ensure};

use super::blocks::{Blocks, TEXEL_BITS};
use crate::{
    codec::{
        Packed,
        hyper::{HyperOctree, Level},
    },
    constants::{OCTREE_INDEX_SHIFT, OCTREE_REUSE_FLAG},
};

const MAX_INDEX: u32 = u32::MAX >> OCTREE_INDEX_SHIFT;
/// A `thesis` leaf has as many bits as a descriptor's index, for a block and a texel.
const MAX_BLOCKS: usize = (MAX_INDEX as usize + 1) >> TEXEL_BITS;

pub fn pack_svo(tree: &HyperOctree, packed: &mut Packed) -> Result<()> {
    let (levels, roots) =
        tree.octree(&tree.stored_voxels().map(|(paint, _)| paint.to_word()).collect::<Vec<_>>());
    let mut writer = Writer::new(&levels, packed);
    for root in roots {
        writer.frame(root)?;
        writer.packed.check_room(writer.leaves.len() as u64)?;
        // The leaves hold their paints so far. Move each paint behind the frame's nodes, and leave its
        // address.
        for leaf in writer.leaves.drain(..) {
            let address = writer.packed.next_address();
            let paint = std::mem::replace(&mut writer.packed.words[leaf as usize], address);
            writer.packed.words.push(paint);
        }
    }
    Ok(())
}

pub fn pack_thesis(tree: &HyperOctree, blocks: &Blocks, packed: &mut Packed) -> Result<()> {
    blocks.append_to(packed, MAX_BLOCKS)?;
    let (levels, roots) = tree.octree(&blocks.descriptors);
    let mut writer = Writer::new(&levels, packed);
    for root in roots {
        writer.frame(root)?;
        writer.mark_reusable(levels.len() - 1, root);
        writer.leaves.clear();
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct NodeHistory {
    /// The address at which the node's children were last written.
    children: u32,
    /// The frame that may reuse the node: the one after the last frame that contained it.
    reusable_in: Option<usize>,
}

struct Writer<'a> {
    levels: &'a [Level],
    packed: &'a mut Packed,
    /// The history of each node, by height and id.
    history: Vec<Vec<NodeHistory>>,
    /// The addresses of the leaves that the current frame has written.
    leaves: Vec<u32>,
}

impl<'a> Writer<'a> {
    fn new(levels: &'a [Level], packed: &'a mut Packed) -> Self {
        packed.levels = levels.len() as u32;
        let history = levels.iter().map(|level| vec![NodeHistory::default(); level.len()]).collect();
        Self { levels, packed, history, leaves: Vec::new() }
    }

    fn frame(&mut self, root: u32) -> Result<()> {
        let address = self.packed.next_address();
        self.packed.begin_frame();
        self.packed.words.push(0);
        self.write_node(self.levels.len() - 1, root, address)?;
        self.packed.end_frame(address);
        Ok(())
    }

    /// Fills in the descriptor at `address`, and appends the subtree unless it can be reused.
    fn write_node(&mut self, height: usize, id: u32, address: u32) -> Result<()> {
        let node = self.levels[height].node(id);
        let history = &mut self.history[height][id as usize];
        let distance_back = address.wrapping_sub(history.children);
        if history.reusable_in == Some(self.packed.frames.len()) && distance_back <= MAX_INDEX {
            self.packed.words[address as usize] =
                distance_back << OCTREE_INDEX_SHIFT | OCTREE_REUSE_FLAG | node.mask as u32;
            return Ok(());
        }
        let children = self.packed.next_address();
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
            self.leaves.extend(children..self.packed.next_address());
            return Ok(());
        }
        (children..)
            .zip(node.items)
            .try_for_each(|(address, &child)| self.write_node(height - 1, child, address))
    }

    /// Marks a subtree of the frame just written as reusable by the next frame.
    fn mark_reusable(&mut self, height: usize, id: u32) {
        let next_frame = Some(self.packed.frames.len());
        if std::mem::replace(&mut self.history[height][id as usize].reusable_in, next_frame) != next_frame
            && height > 0
        {
            self.levels[height]
                .node(id)
                .items
                .iter()
                .for_each(|&child| self.mark_reusable(height - 1, child));
        }
    }
}
