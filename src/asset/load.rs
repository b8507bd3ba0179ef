//! Loading by file type.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::{Asset, FRAME_RATES, reel};
use crate::{
    files,
    import::{
        mesh, sequence,
        vox::{self, VoxFile},
        voxelise,
        watched::Watched,
    },
};

const MAX_FILE_BYTES: u64 = 2 << 30;
const DEFAULT_RESOLUTION: u32 = 128;
const ANIMATION_FPS: f64 = 24.0;

/// All but the rate are only for meshes.
#[derive(Clone, Default, PartialEq)]
pub struct LoadOptions {
    pub fps: Option<f64>,
    pub resolution: Option<u32>,
    pub animation: Option<String>,
    pub texture: Option<PathBuf>,
}

impl Asset {
    /// Loads a file, or a numbered sequence given as a folder or a pattern.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_with(&[path.into()], &LoadOptions::default())
    }

    /// Several files are the frames of one animation.
    pub fn load_with(inputs: &[PathBuf], options: &LoadOptions) -> Result<Self> {
        Self::load_watched(inputs, options, &mut Vec::new())
    }

    /// Adds every file that it needs to `watched`, even if it fails.
    pub fn load_watched(
        inputs: &[PathBuf],
        options: &LoadOptions,
        watched: &mut Vec<Watched>,
    ) -> Result<Self> {
        watched.extend(inputs.iter().chain(&options.texture).map(|path| Watched::new(path)));
        let name = inputs[0].display().to_string();
        let paths = list(inputs)?;
        let extension = files::extension(&paths[0]);
        let is_mesh = mesh::EXTENSIONS.contains(&extension.as_str());
        if let Some(fps) = options.fps {
            ensure!(
                FRAME_RATES.contains(&fps),
                "{name}: the rate must be from {} to {}, not {fps}",
                FRAME_RATES.start(),
                FRAME_RATES.end()
            );
        }
        let has_mesh_options = LoadOptions { fps: None, ..options.clone() } != LoadOptions::default();
        ensure!(
            is_mesh || !has_mesh_options,
            "{name}: a resolution, an animation and a texture are only for meshes"
        );

        let asset = match extension.as_str() {
            "vox" => {
                let files = parse_each(&paths, |bytes, _| VoxFile::parse(bytes))?;
                Self::from_clip(name.clone(), &vox::clip(files).context(name)?)?
            }
            "reel" => {
                ensure!(
                    paths.len() == 1,
                    "{name}: .reel files cannot be joined; pack their sources together"
                );
                let (tree, fps) = parse_each(&paths, |bytes, _| reel::read(bytes))?.remove(0);
                Self::new(name, tree, fps)
            }
            _ if is_mesh => Self::from_meshes(name, &paths, options, watched)?,
            _ if !paths[0].exists() => bail!("{name}: there is no such file"),
            _ => bail!(
                "{name}: unknown kind of asset; voxreel reads .reel, .vox, .obj, .ply, .stl, .gltf and .glb"
            ),
        };
        let file_bytes = paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
        Ok(Self { fps: options.fps.unwrap_or(asset.fps), file_bytes, ..asset })
    }

    fn from_meshes(
        name: String,
        paths: &[PathBuf],
        options: &LoadOptions,
        watched: &mut Vec<Watched>,
    ) -> Result<Self> {
        let fps = options.fps.unwrap_or(ANIMATION_FPS);
        let watched = Mutex::new(watched);
        let on_companion =
            &|path: &Path| watched.lock().unwrap_or_else(PoisonError::into_inner).push(Watched::new(path));
        let reading = mesh::Options {
            animation: options.animation.as_deref(),
            fps,
            texture: options.texture.as_deref(),
            on_companion,
        };
        let meshes = parse_each(paths, |bytes, path| mesh::parse(bytes, path, &reading))?;
        let is_sampled = meshes.iter().any(|mesh| mesh.frame_count > 1);
        let clip =
            voxelise::clip(meshes, options.resolution.unwrap_or(DEFAULT_RESOLUTION)).context(name.clone())?;
        let asset = Self::from_clip(name, &clip)?;
        Ok(if is_sampled { Self { fps, ..asset } } else { asset })
    }
}

/// Every file that the inputs stand for. A shell sorts `walk_10` before `walk_2`, which is put right.
fn list(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for input in inputs {
        let frames = sequence::find(input);
        paths.extend(frames.with_context(|| input.display().to_string())?.unwrap_or(vec![input.clone()]));
    }
    if inputs.is_sorted() {
        sequence::sort_numerically(&mut paths);
    }
    if let Some(odd) = paths.iter().find(|path| files::extension(path) != files::extension(&paths[0])) {
        bail!("{} and {} are different kinds of file", paths[0].display(), odd.display());
    }
    Ok(paths)
}

fn parse_each<T: Send>(
    paths: &[PathBuf],
    parse: impl Fn(&[u8], &Path) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let one = |path: &PathBuf| {
        files::read(path, MAX_FILE_BYTES)
            .and_then(|bytes| parse(&bytes, path))
            .with_context(|| path.display().to_string())
    };
    paths.par_iter().map(one).collect()
}
