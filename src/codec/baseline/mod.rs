//! The four layouts of the thesis, which the Hyper Octree is measured against. Each is made from the tree.

pub mod grid;
pub mod octree;

use anyhow::{Result, ensure};

use super::{Packed, dxt1::Blocks};

/// Appends the blocks as a colour table of two words each, unless there are more than `most`.
fn append_blocks(packed: &mut Packed, blocks: &Blocks, most: usize) -> Result<()> {
    let count = blocks.blocks.len();
    ensure!(
        count <= most,
        "its colours make {count} DXT1 blocks, and the layout's descriptors can tell {most} apart"
    );
    packed.append_colors(
        &blocks
            .blocks
            .iter()
            .flat_map(|&(endpoints, selectors)| [endpoints.colors, selectors])
            .collect::<Vec<_>>(),
    )?;
    packed.append_block_materials(blocks.blocks.iter().map(|block| block.0.material))
}
