//! Reads GLSL as far as is needed to adapt it: tokens, directives, constants and global declarations.

pub mod bounds;
pub mod declarations;
mod defaults;
pub mod expression;
mod macros;
mod operations;
pub mod preprocess;
pub mod program;
pub mod token;
pub mod types;
