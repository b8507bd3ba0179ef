//! Compressed signed distance fields, after the post "Signed Distance Field Volume Compression".
//!
//! Only the *narrow band* around the surface is stored at full resolution, as quantised samples in *blocks*
//! of 4 x 4 x 4. Equal and mirrored blocks are stored once, and a coarse *mip* covers everything else. The
//! *palette*, in the post's term, is the grid that says which block is at each position. Here it is cut into
//! *pages* behind a page table, so that it too grows only with the surface. `block.rs` defines these units.
//!
//! # Encoding
//!
//! 1. `encode.rs` finds the pages near the surface and samples them. `quantizer.rs` quantises each distance.
//! 2. `palette.rs` deduplicates the blocks, and `mip.rs` samples the mip. The result is a [`Field`]
//!    (`field.rs`).
//! 3. For a file, `prediction.rs` turns the samples into small residuals, which the container's zstd
//!    compresses.
//!
//! The GPU layout is in `gpu_layout.rs`, and `shaders/field/samples.glsl` reads it. The file layout is in
//! `file.rs`. `stages.rs` measures what each step saves.

mod block;
mod encode;
mod field;
mod file;
mod gpu_layout;
mod mip;
mod palette;
mod prediction;
mod quantizer;
mod stages;
#[cfg(test)]
mod tests;

pub use self::{field::Field, quantizer::Quantizer};
