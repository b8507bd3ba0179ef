//! Assets and pictures written out in other programs' formats.

pub mod csv;
mod palette;
pub mod png;
pub mod vox;
