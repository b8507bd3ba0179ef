//! `voxreel devices`.

use anyhow::Result;

use super::print;
use crate::gpu::{Adapter, Instance};

pub fn run() -> Result<()> {
    let adapters = Adapter::all(&Instance::headless(false)?)?;
    adapters
        .iter()
        .enumerate()
        .try_for_each(|(index, adapter)| print(format_args!("{index}: {}", adapter.info)))
}
