//! Opens a model, and if it is voxels, counts the cells and the colours of each frame.
//!
//! `cargo run --release --example cells -- media/flame.reel`

use std::{collections::HashSet, env};

use anyhow::Context;
use voxreel::{Asset, Error};

fn main() -> anyhow::Result<()> {
    let asset = Asset::open(env::args_os().nth(1).context("usage: cells MODEL")?)?;
    let [x, y, z] = asset.size();
    println!("{}, {x} x {y} x {z}, {} bytes on the GPU", asset.kind(), asset.gpu_bytes()?);

    for frame in 0..asset.frame_count() {
        match asset.cells(frame) {
            Ok(cells) => {
                let colors: Vec<[u8; 3]> = cells.map(|cell| cell.color).collect();
                let distinct: HashSet<_> = colors.iter().collect();
                println!("frame {frame}: {} cells in {} colours", colors.len(), distinct.len());
            }
            Err(Error::WrongKind { .. }) => println!("only voxels have cells to list"),
            Err(other) => return Err(other.into()),
        }
    }
    Ok(())
}
