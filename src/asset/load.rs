//! Loading by file type.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::{Asset, AssetData, Kind, LoadOptions, bake, reel::MAX_FILE_BYTES};
use crate::{
    codec::mesh_colors::MeshColors,
    files,
    geometry::Mesh,
    import::{
        mesh, paint, sequence, volume,
        vox::{self, VoxFile},
        voxelise,
        watched::Watched,
    },
};

const ANIMATION_FPS: f64 = 24.0;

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
        options.check_ranges().context(name.clone())?;
        let is_volume =
            volume::EXTENSIONS.contains(&volume::format_of(&paths[0]).as_str()) || options.dims.is_some();
        let made = if is_mesh {
            Some(options.kind.unwrap_or(Kind::Voxels))
        } else {
            is_volume.then_some(Kind::Layers)
        };
        options.check_relevance(is_mesh, made).context(name.clone())?;

        let first_watched = watched.len();
        let asset = match extension.as_str() {
            "vox" => {
                let files = parse_each(&paths, |bytes, _| VoxFile::parse(bytes))?;
                Self::from_clip(name.clone(), &vox::clip(files).context(name.clone())?)?
            }
            "reel" => {
                ensure!(
                    paths.len() == 1,
                    "{name}: .reel files cannot be joined; pack their sources together"
                );
                Self::from_reel(name.clone(), &files::read(&paths[0], MAX_FILE_BYTES).context(name.clone())?)?
            }
            _ if is_mesh => Self::from_meshes(&name, read_meshes(&paths, options, watched)?, options)
                .context(name.clone())?,
            _ if !paths[0].exists() => bail!("{name}: there is no such file"),
            _ if is_volume => {
                let volume =
                    volume::read(&paths, &options.volume(), &mut |path| watched.push(Watched::new(path)));
                let data =
                    volume.and_then(|volume| bake::layers(&volume, options.stack.map(|axis| axis as usize)));
                Self::new(name.clone(), data.context(name.clone())?)
            }
            _ => bail!(
                "{name}: unknown kind of asset; voxreel reads .reel, .vox, .{}, .{}",
                mesh::EXTENSIONS.join(", ."),
                volume::EXTENSIONS.join(", .")
            ),
        };
        let kind = asset.data.kind();
        ensure!(
            options.kind.is_none_or(|wanted| wanted == kind),
            "{name}: this kind of file only makes {kind}"
        );
        let companions = watched[first_watched..].iter().map(Watched::path).filter(|_| is_volume);
        let files = paths.iter().map(PathBuf::as_path).chain(companions);
        let file_bytes = files.filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
        Ok(Self { fps: options.fps.unwrap_or(asset.fps), file_bytes, ..asset })
    }

    /// The one mesh of a source file, as it is before it is baked.
    pub fn source_mesh(path: &Path, options: &LoadOptions) -> Result<Mesh> {
        bake::only(&path.display().to_string(), read_meshes(&[path.into()], options, &mut Vec::new())?)
    }

    fn from_meshes(name: &str, meshes: Vec<Mesh>, options: &LoadOptions) -> Result<Self> {
        let is_sampled = meshes.iter().any(|mesh| mesh.frame_count > 1);
        let data = match options.kind.unwrap_or(Kind::Voxels) {
            Kind::Voxels => bake::voxels(name, &voxelise::clip(meshes, options.resolution_or_default())?)?,
            Kind::Sdf => bake::field_of_mesh(name, &bake::only(name, meshes)?, options)?,
            Kind::Mesh => AssetData::Mesh(MeshColors::encode(
                paint::bake(&bake::only(name, meshes)?, options.resolution)?,
                options.coding(),
            )?),
            Kind::Layers => bail!("layers are made of a volume, not of a mesh"),
        };
        let asset = Self::new(name.into(), data);
        Ok(if is_sampled { Self { fps: ANIMATION_FPS, ..asset } } else { asset })
    }
}

fn read_meshes(paths: &[PathBuf], options: &LoadOptions, watched: &mut Vec<Watched>) -> Result<Vec<Mesh>> {
    let watched = Mutex::new(watched);
    let reading = mesh::Options {
        animation: options.animation.as_deref(),
        fps: options.fps.unwrap_or(ANIMATION_FPS),
        texture: options.texture.as_deref(),
        needs_colors: options.kind != Some(Kind::Sdf),
        on_companion: &|path| watched.lock().unwrap_or_else(PoisonError::into_inner).push(Watched::new(path)),
    };
    parse_each(paths, |bytes, path| mesh::parse(bytes, path, &reading))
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
