//! Where a script's files come from: the disk, or a bundle.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::files::Bundle;

#[derive(Default)]
pub enum Shelf {
    #[default]
    Disk,
    /// What is read from the disk goes into a bundle too, by its path from this folder.
    Recording(Bundle, PathBuf),
    Bundled(Bundle),
}

impl Shelf {
    /// That of this executable, or else the showcase. Also returns the script's path in it.
    pub fn built_in() -> Result<(Self, PathBuf)> {
        macro_rules! media {
            ($($name:literal),*) => {
                [$((concat!("../media/", $name), &include_bytes!(concat!("../../media/", $name))[..])),*]
            };
        }
        let script = ("showcase.rhai", &include_bytes!("../../scripts/showcase.rhai")[..]);
        let media = media!(
            "kiln.ogg",
            "terrain.reel",
            "bulb.reel",
            "rings.reel",
            "gyroid.reel",
            "knot.reel",
            "vase.reel"
        );
        let showcase = || {
            Bundle(
                [script].into_iter().chain(media).map(|(name, bytes)| (name.into(), bytes.into())).collect(),
            )
        };
        let bundle = Bundle::own()?.unwrap_or_else(showcase);
        let script = bundle.0.keys().next().map(PathBuf::from).unwrap_or_default();
        Ok((Self::Bundled(bundle), script))
    }

    /// `variant` tells apart the things that are made of one file.
    pub fn take(&self, path: &Path, variant: &str) -> Option<Result<&[u8]>> {
        let Self::Bundled(bundle) = self else { return None };
        // An absolute path into the script's own folder was kept by its tail.
        let tails = (0..if path.is_absolute() { path.iter().count() } else { 1 })
            .map(|skipped| path.iter().skip(skipped).collect::<PathBuf>());
        let bytes =
            tails.filter_map(|tail| bundle.0.get(&name(&tail, variant))).map(|bytes| &bytes[..]).next();
        Some(bytes.with_context(|| {
            format!(
                "{} is not in this bundle, since the script did not load it so when it was bundled",
                path.display()
            )
        }))
    }

    pub fn keep(
        &mut self,
        path: &Path,
        variant: &str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<()> {
        let Self::Recording(bundle, folder) = self else { return Ok(()) };
        let (name, bytes) = (name(path.strip_prefix(folder).unwrap_or(path), variant), bytes()?);
        ensure!(
            bundle.0.get(&name).is_none_or(|known| **known == bytes),
            "{} differs from another file only in its letter case",
            path.display()
        );
        bundle.0.insert(name, bytes.into());
        Ok(())
    }
}

/// Paths in scripts forgive letter case, so names do too.
fn name(path: &Path, variant: &str) -> String {
    let parts = path
        .components()
        .map(|part| part.as_os_str().to_string_lossy().to_lowercase())
        .filter(|part| part != ".");
    parts.collect::<Vec<_>>().join("/") + variant
}
