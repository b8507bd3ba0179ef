//! Writes one voxel frame as CSV, with a line for each voxel.

use std::io::Write;

use anyhow::{Result, ensure};

use crate::codec::hyper::Sequence;

const MAX_LINES: u64 = 1 << 30;

/// Writes `x,y,z,r,g,b` lines. Y is up, and cells count from the low corner of the animation's bounding box.
pub fn write(out: &mut dyn Write, sequence: &Sequence, frame: usize) -> Result<()> {
    let voxels = sequence.frames()[frame].voxels;
    ensure!(voxels <= MAX_LINES, "the frame has {voxels} voxels, and the limit for CSV is {MAX_LINES}");
    let (tree, frame) = sequence.tree_of(frame)?;
    writeln!(out, "x,y,z,r,g,b")?;
    for voxel in tree.voxels(frame) {
        let [x, y, z] = (voxel.cell.as_uvec3() - sequence.bounds().min).to_array();
        let [r, g, b] = voxel.paint.rgb;
        writeln!(out, "{x},{y},{z},{r},{g},{b}")?;
    }
    Ok(())
}
