//! The header of a file in the Interactive Shader Format, version 1 or 2.

mod defaults;
mod header;
mod json;
mod size;

pub use self::{header::Header, json::find_header, size::Side};
