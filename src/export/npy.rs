//! Writes NumPy `.npy` arrays in C order, with the shape `(z, y, x)`.

use std::io::Write;

use anyhow::{Result, ensure};
use glam::UVec3;
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use rayon::prelude::*;

use crate::geometry::{CellBox, cell_count};

const MAX_CELLS: usize = 1 << 33;
/// The volume is decoded in parallel, in slabs of about this many cells.
const SLAB_CELLS: usize = 1 << 23;

/// Writes an array of `size` cells. `decode` returns the values in a box, x fastest.
pub fn write<T: AutoSerialize + Send>(
    out: &mut dyn Write,
    size: UVec3,
    decode: impl Fn(CellBox) -> Vec<T> + Sync,
) -> Result<()> {
    ensure!(
        cell_count(size) <= MAX_CELLS,
        "it has {} cells, and the limit for .npy is {MAX_CELLS}",
        cell_count(size)
    );
    let mut array = WriteOptions::new()
        .default_dtype()
        .shape(&[size.z, size.y, size.x].map(u64::from))
        .writer(out)
        .begin_nd()?;
    let depth = (SLAB_CELLS / cell_count(size.with_z(1))).clamp(1, 32);
    let slab = |z: u32| CellBox { min: UVec3::Z * z, max: size.with_z(size.z.min(z + depth as u32)) };
    for slabs in (0..size.z).step_by(depth).map(slab).collect::<Vec<_>>().chunks(rayon::current_num_threads())
    {
        array.extend(slabs.par_iter().map(|&slab| decode(slab)).collect::<Vec<_>>().into_iter().flatten())?;
    }
    Ok(array.finish()?)
}
