//! Assets written out in other programs' formats.

pub mod csv;
mod palette;
pub mod vox;
