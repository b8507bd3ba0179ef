//! Tests on the files in `tests/data/vdb`, which OpenVDB and Blender wrote from the scripts beside them.

mod blender;
mod damage;
mod formats;

use std::{
    io::{Cursor, Read},
    path::{Path, PathBuf},
};

use anyhow::Result;
use glam::IVec3;

use super::{Grid, input::Input, read_input};

fn data_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/vdb").join(name)
}

/// The files are zipped, since most of their bytes are empty masks.
fn file(name: &str) -> Vec<u8> {
    let zipped = std::fs::read(data_path(&format!("{name}.vdb.gz"))).unwrap();
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(&zipped[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

fn parse(bytes: &[u8], grid: Option<&str>) -> Result<Grid> {
    read_input(Input::new(Cursor::new(bytes.to_vec()), bytes.len() as u64), Path::new("test.vdb"), grid)
}

fn error(bytes: &[u8], grid: Option<&str>) -> String {
    format!("{:#}", parse(bytes, grid).expect_err("an error"))
}

/// The leaves' active cells and their values, in order of their indices.
fn active_cells(grid: &Grid) -> Vec<(IVec3, f32)> {
    let cells = grid.leaves.iter().flat_map(|leaf| leaf.cells());
    let mut cells: Vec<_> = cells.filter_map(|(at, value, active)| active.then_some((at, value))).collect();
    cells.sort_by_key(|(at, _)| at.to_array());
    cells
}
