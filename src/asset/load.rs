//! Loads an asset from files: picks the importer by the file's type, and has its result encoded.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::{Asset, AssetData, Kind, LoadOptions, bake, format::Format, reel::MAX_FILE_BYTES};
use crate::{
    codec::mesh_colors::MeshColors,
    errors::InvalidOption,
    files,
    geometry::{Clip, Mesh},
    import::{
        cloud, mesh, paint, sequence,
        snapshot::FileSnapshot,
        sparse, volume,
        vox::{self, VoxFile},
        voxelise,
    },
};

/// The rate that a glTF animation is sampled and played at by default.
const ANIMATION_FPS: f64 = 24.0;

impl Asset {
    /// Loads a file, or a numbered sequence given as a folder or a pattern.
    pub fn load(path: &Path) -> Result<Self> {
        Self::load_with(&[path.into()], &LoadOptions::default())
    }

    /// Loads one asset from `inputs`, which must not be empty. Several inputs are the frames of one animation, or the
    /// slices of one volume. [`Self::load_watched`] does the work.
    pub fn load_with(inputs: &[PathBuf], options: &LoadOptions) -> Result<Self> {
        Self::load_watched(inputs, options, &mut Vec::new())
    }

    /// Like `load_with`, and adds every file that the asset depends on to `watched`, even if loading fails.
    pub fn load_watched(
        inputs: &[PathBuf],
        options: &LoadOptions,
        watched: &mut Vec<FileSnapshot>,
    ) -> Result<Self> {
        watched.extend(inputs.iter().chain(&options.texture).map(|path| FileSnapshot::new(path)));
        let name = inputs[0].display().to_string();
        let paths = sequence::expand(inputs)?;
        let format = Format::of(&paths, options).context(name.clone())?;
        let kind = format.kind(&paths, options).context(name.clone())?;
        options.check_ranges().context(name.clone())?;
        format.check_options(kind, options).context(name.clone())?;

        let first_companion = watched.len();
        let dependencies = Mutex::new(&mut *watched);
        let on_dependency = &|path: &Path| {
            dependencies.lock().unwrap_or_else(PoisonError::into_inner).push(FileSnapshot::new(path));
        };
        let encode = |clip: Result<Clip>| {
            let data = clip.and_then(|clip| bake::voxels(&name, &clip, options.coloring));
            data.map(|data| Self::new(name.clone(), data)).context(name.clone())
        };
        let asset = match format {
            Format::Vox => {
                let files = parse_each(&paths, |bytes, _| VoxFile::parse(bytes))?;
                encode(vox::clip(files))?
            }
            Format::Reel => {
                ensure!(
                    paths.len() == 1,
                    "{name}: .reel files cannot be joined; pack their sources together"
                );
                let asset = Self::open_reel(name.clone(), &paths[0])?;
                if let Some(coloring) = options.coloring { asset.recolored(coloring)? } else { asset }
            }
            Format::Mesh => Self::from_meshes(&name, read_meshes(&paths, options, on_dependency)?, options)
                .context(name.clone())?,
            Format::Cloud => encode(cloud::clip(&name, &paths, &options.cloud()))?,
            Format::Vdb => encode(sparse::clip(&name, &paths, &options.sparse()))?,
            Format::Volume if kind == Some(Kind::Voxels) => {
                encode(volume::clip(&name, &paths, &options.volume(), on_dependency))?
            }
            Format::Volume => {
                let volume = volume::read(&paths, &options.volume(), &mut &on_dependency);
                let layers =
                    volume.and_then(|volume| bake::layers(&volume, options.stack.map(|axis| axis as usize)));
                Self::new(name.clone(), layers.context(name.clone())?)
            }
        };
        let kind = asset.data.kind();
        if options.kind.is_some_and(|wanted| wanted != kind) {
            return Err(InvalidOption(format!("this kind of file only makes {kind}"))).context(name);
        }

        // A volume's header can keep its data in other files, which count towards its size on disk.
        let companions = if format == Format::Volume { &watched[first_companion..] } else { &[] };
        let files = paths.iter().map(PathBuf::as_path).chain(companions.iter().map(FileSnapshot::path));
        let file_bytes = files.filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum();
        Ok(Self { fps: options.fps.unwrap_or(asset.fps), file_bytes, ..asset })
    }

    /// The one mesh of a source file, as it is before it is baked.
    pub fn source_mesh(path: &Path, options: &LoadOptions) -> Result<Mesh> {
        bake::still_mesh(&path.display().to_string(), read_meshes(&[path.into()], options, &|_| ())?)
    }

    /// Bakes meshes into the kind that `options` asks for. `meshes` has one for each file of a sequence.
    fn from_meshes(name: &str, meshes: Vec<Mesh>, options: &LoadOptions) -> Result<Self> {
        let is_animated = meshes.iter().any(|mesh| mesh.frame_count > 1);
        let data = match options.kind.unwrap_or(Kind::Voxels) {
            Kind::Voxels => bake::voxels(
                name,
                &voxelise::clip(meshes, options.resolution_or_default())?,
                options.coloring,
            )?,
            Kind::Sdf => bake::field_of_mesh(name, &bake::still_mesh(name, meshes)?, options)?,
            Kind::Mesh => AssetData::Mesh(MeshColors::encode(
                paint::bake(&bake::still_mesh(name, meshes)?, options.resolution)?,
                options.coding(),
            )?),
            Kind::Layers => bail!(InvalidOption("layers are made of a volume, not of a mesh".into())),
        };
        let asset = Self::new(name.into(), data);
        Ok(if is_animated { Self { fps: ANIMATION_FPS, ..asset } } else { asset })
    }
}

fn read_meshes(
    paths: &[PathBuf],
    options: &LoadOptions,
    on_dependency: &(dyn Fn(&Path) + Sync),
) -> Result<Vec<Mesh>> {
    let reading = mesh::Options {
        animation: options.animation.as_deref(),
        fps: options.fps.unwrap_or(ANIMATION_FPS),
        texture: options.texture.as_deref(),
        needs_colors: options.kind != Some(Kind::Sdf),
        up: options.up,
        on_dependency,
    };
    parse_each(paths, |bytes, path| mesh::parse(bytes, path, &reading))
}

/// Reads and parses the files in parallel. Errors name the file.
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
