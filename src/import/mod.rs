//! Other programs' files, read into plain data.

pub mod sequence;
pub mod vox;
