//! The machinery that runs a script. It knows none of the functions that scripts call, which are in `bindings/`.

pub mod builder;
pub mod closure;
pub mod compiled;
pub mod context;
pub mod error;
pub mod file_source;
pub mod imports;
pub mod list;
pub mod music_sync;
pub mod property;
pub mod sandbox;
pub mod signal;
pub mod value;
