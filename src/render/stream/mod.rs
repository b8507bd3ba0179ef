//! Streaming: the frames of voxel assets come and go on the GPU, within a budget. `docs/streaming.md` has the rules.
//!
//! A *page* is a run of an asset's frames, packed so that it stands alone. It is normally one chunk of the asset's
//! sequence. For each sample, `streamer.rs` has `residency.rs` take these steps:
//!
//! 1. `paging.rs` chooses the pages that hold the scene's frames, and those of the scenes that `forecast.rs` expects.
//! 2. `wishes.rs` lists them in the order that they are due, and `loader.rs` decodes and packs them on other threads.
//!    They then wait in the `host.rs` cache, so looking ahead takes no GPU memory.
//! 3. The renderer waits for a page that is late. In the player, `holds.rs` picks an earlier frame instead.
//! 4. `pool.rs` finds the pages their places in the assets buffer, and `transfer.rs` copies them there.

mod forecast;
mod holds;
mod host;
mod loader;
mod page;
mod paging;
mod pool;
mod residency;
mod streamer;
mod transfer;
mod wishes;

pub use self::{
    forecast::FrameSource,
    loader::LoadError,
    streamer::{LatePages, Streamer},
    transfer::Transfer,
};
