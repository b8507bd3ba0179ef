//! Where a script's files come from: the disk, or a bundle.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{asset::LoadOptions, files::Bundle};

#[derive(Default)]
pub enum FileSource {
    #[default]
    Disk,
    /// Files are read from the disk, and copied into a bundle that is being made.
    Recording(Bundle),
    /// Files are read from a bundle only.
    Bundled(Bundle),
}

impl FileSource {
    /// The bundle that this executable carries, or else the showcase. Also returns the path of its script.
    pub fn built_in() -> Result<(Self, PathBuf)> {
        macro_rules! media {
            ($($name:literal),*) => {
                [$((concat!("../media/", $name), &include_bytes!(concat!("../../../media/", $name))[..])),*]
            };
        }
        let script = ("showcase.rhai", &include_bytes!("../../../scripts/showcase.rhai")[..]);
        let media = media!("kiln.ogg", "terrain.reel", "flame.reel", "gyroid.reel", "knot.reel", "vase.reel");
        let showcase = || {
            Bundle(
                [script].into_iter().chain(media).map(|(name, bytes)| (name.into(), bytes.into())).collect(),
            )
        };
        let bundle = Bundle::from_executable()?.unwrap_or_else(showcase);
        let script = bundle.0.keys().next().map(PathBuf::from).unwrap_or_default();
        Ok((Self::Bundled(bundle), script))
    }

    /// A file's contents if files come from a bundle, and `None` if the caller has to read the disk.
    /// `variant` is from [`variant`] for an asset, and empty for any other file.
    pub fn bundled(&self, path: &Path, variant: &str) -> Option<Result<&[u8]>> {
        let Self::Bundled(bundle) = self else { return None };
        let bytes = bundle.0.get(&entry_name(path, variant)).map(|bytes| &bytes[..]);
        Some(bytes.with_context(|| {
            format!(
                "{} is not in this bundle, since the script did not load it so when it was bundled",
                path.display()
            )
        }))
    }

    /// A key that is the same for all ways of writing a file's path.
    pub fn key(&self, path: &Path) -> PathBuf {
        match self {
            Self::Bundled(_) => entry_name(path, "").into(),
            _ => plain_parts(path).collect(),
        }
    }

    /// Adds a file to the bundle, if one is being made. Otherwise `bytes` is not called.
    pub fn record(
        &mut self,
        path: &Path,
        variant: &str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<()> {
        let Self::Recording(bundle) = self else { return Ok(()) };
        let (name, bytes) = (entry_name(path, variant), bytes()?);
        ensure!(
            bundle.0.get(&name).is_none_or(|known| **known == bytes),
            "{} differs from another file only in its letter case",
            path.display()
        );
        bundle.0.insert(name, bytes.into());
        Ok(())
    }
}

/// A file's name in a bundle. It is the same however a script writes the path: in any letter case, and with `.` or `..`.
pub fn entry_name(path: &Path, variant: &str) -> String {
    let parts = plain_parts(path).map(|part| part.as_os_str().to_string_lossy().to_lowercase());
    parts.collect::<Vec<_>>().join("/") + variant
}

/// A path's parts, with each `.` and `..` resolved.
fn plain_parts(path: &Path) -> impl Iterator<Item = Component<'_>> {
    let mut parts: Vec<Component> = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.into_iter()
}

/// A suffix for an asset's name in a bundle, which tells apart the assets that other options make of the same file.
pub fn variant(options: &LoadOptions) -> String {
    let texture = options.texture.as_ref().map(|path| entry_name(path, "").into());
    if *options == (LoadOptions { uses_cache: options.uses_cache, ..LoadOptions::default() }) {
        String::new()
    } else {
        format!("\0{:?}", LoadOptions { texture, ..options.clone() })
    }
}
