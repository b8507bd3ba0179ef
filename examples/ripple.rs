//! Builds a voxel animation in code, a ripple on a pond, and saves it.
//!
//! `cargo run --release --example ripple -- ripple.reel`, then `voxreel ripple.reel` to watch it.

use std::{env, f32::consts::TAU};

use anyhow::Context;
use voxreel::{Asset, Cell};

const RADIUS: i32 = 48;
const FRAMES: u32 = 24;

/// `phase` runs from 0 to 1 over the loop.
fn ripple(phase: f32) -> Vec<Cell> {
    let mut cells = Vec::new();
    for x in -RADIUS..=RADIUS {
        for z in -RADIUS..=RADIUS {
            let distance = (x as f32).hypot(z as f32) / RADIUS as f32;
            if distance <= 1.0 {
                let wave = (TAU * (3.0 * distance - phase)).cos() * (1.0 - distance);
                let top = (12.0 + 10.0 * wave) as i32;
                // The water is lighter the higher it stands.
                cells.extend((0..=top).map(|y| Cell::new([x, y, z], [5 * y as u8, 40 + 9 * y as u8, 220])));
            }
        }
    }
    cells
}

fn main() -> anyhow::Result<()> {
    let output = env::args_os().nth(1).context("usage: ripple OUT.reel")?;
    let frames: Vec<Vec<Cell>> = (0..FRAMES).map(|frame| ripple(frame as f32 / FRAMES as f32)).collect();
    let asset = Asset::from_cells(&frames, 24.0)?;
    asset.save(output)?;

    let cells: usize = frames.iter().map(Vec::len).sum();
    println!("{cells} cells in {FRAMES} frames take {} bytes on the GPU", asset.gpu_bytes()?);
    Ok(())
}
