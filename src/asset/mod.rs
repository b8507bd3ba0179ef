//! Things that a script can place, and how they are loaded.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glam::Vec3;
use rayon::prelude::*;

use crate::{
    codec::hyper::HyperOctree,
    files,
    generate::Generator,
    import::{
        sequence,
        vox::{self, VoxFile},
    },
    plain::Clip,
    progress,
};

const MAX_FILE_BYTES: u64 = 2 << 30;

pub struct Asset {
    /// What messages call it.
    pub name: String,
    pub tree: HyperOctree,
    /// The rate that it plays at unless a script says otherwise.
    pub fps: f64,
    /// The size of the files that it came from.
    pub file_bytes: u64,
}

impl Asset {
    const DEFAULT_FPS: f64 = 8.0;

    /// Loads a file, or a numbered sequence given as a folder or a pattern.
    pub fn load(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let paths = match sequence::find(path).context(name.clone())? {
            Some(paths) => paths,
            None if files::extension(path) == "vox" || !path.exists() => vec![path.into()],
            None => bail!("{name}: unknown kind of asset; voxreel reads .vox files, and folders of them"),
        };
        Self::from_vox_files(name, &paths)
    }

    pub fn generate(generator: Generator, resolution: Option<u32>) -> Result<Self> {
        let name = generator.name().to_owned();
        Self::from_clip(name.clone(), &generator.clip(resolution).context(name)?)
    }

    pub fn from_clip(name: String, clip: &Clip) -> Result<Self> {
        let bar = progress::bar(format!("Encoding {name}"), clip.frame_count);
        let tree = HyperOctree::encode(clip, || bar.inc(1)).context(name.clone())?;
        Ok(Self { name, tree, fps: Self::DEFAULT_FPS, file_bytes: 0 })
    }

    fn from_vox_files(name: String, paths: &[PathBuf]) -> Result<Self> {
        let parse = |path: &PathBuf| {
            let parsed = files::read(path, MAX_FILE_BYTES)
                .and_then(|bytes| Ok((VoxFile::parse(&bytes)?, bytes.len() as u64)));
            parsed.with_context(|| path.display().to_string())
        };
        let (files, sizes): (Vec<_>, Vec<_>) = paths.par_iter().map(parse).collect::<Result<_>>()?;
        let clip = vox::clip(files).context(name.clone())?;
        Ok(Self { file_bytes: sizes.iter().sum(), ..Self::from_clip(name, &clip)? })
    }

    /// The size of the all-frames box, in the asset's own units.
    pub fn size(&self) -> Vec3 {
        self.tree.bounds().size().as_vec3()
    }

    /// Where the centre of that box's bottom face lies among the tree's cells.
    pub fn origin(&self) -> Vec3 {
        self.tree.bounds().min.as_vec3() + self.size() * Vec3::new(0.5, 0.0, 0.5)
    }
}
