//! One frame as a table of cells.

use std::io::Write;

use anyhow::{Result, ensure};

use crate::codec::hyper::HyperOctree;

const MAX_LINES: u64 = 1 << 30;

/// Cells are Y up, and counted from the corner of the all-frames box.
pub fn write(out: &mut dyn Write, tree: &HyperOctree, frame: usize) -> Result<()> {
    let voxels = tree.frames()[frame].voxels;
    ensure!(voxels <= MAX_LINES, "the frame has {voxels} voxels, and the limit for CSV is {MAX_LINES}");
    writeln!(out, "x,y,z,r,g,b")?;
    for voxel in tree.voxels(frame) {
        let [x, y, z] = (voxel.cell.as_uvec3() - tree.bounds().min).to_array();
        let [r, g, b] = voxel.paint.rgb;
        writeln!(out, "{x},{y},{z},{r},{g},{b}")?;
    }
    Ok(())
}
