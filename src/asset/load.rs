//! Loads an asset from files: picks the importer by the file's type, and has its result encoded.

use std::{
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::{Asset, AssetData, Kind, LoadOptions, bake, reel::MAX_FILE_BYTES};
use crate::{
    codec::mesh_colors::MeshColors,
    errors::{InvalidOption, Unsupported},
    files,
    geometry::Mesh,
    import::{
        mesh, paint, sequence,
        snapshot::FileSnapshot,
        volume,
        vox::{self, VoxFile},
        voxelise,
    },
};

/// The rate that a glTF animation is sampled and played at by default.
const ANIMATION_FPS: f64 = 24.0;

/// The family of importers that reads a file.
#[derive(Clone, Copy, PartialEq)]
enum Format {
    Reel,
    Vox,
    Mesh,
    Volume,
    Unknown,
}

impl Format {
    fn of(path: &Path, options: &LoadOptions) -> Self {
        match files::extension(path).as_str() {
            "reel" => Self::Reel,
            "vox" => Self::Vox,
            extension if mesh::EXTENSIONS.contains(&extension) => Self::Mesh,
            _ if volume::EXTENSIONS.contains(&volume::format_of(path).as_str()) => Self::Volume,
            // With `--dims`, a file of any other name is a raw volume.
            _ if options.dims.is_some() => Self::Volume,
            _ => Self::Unknown,
        }
    }

    /// The kind that a mesh or a volume is baked into. The other formats take no options for baking.
    fn baked_kind(self, options: &LoadOptions) -> Option<Kind> {
        match self {
            Self::Mesh => Some(options.kind.unwrap_or(Kind::Voxels)),
            Self::Volume => Some(Kind::Layers),
            Self::Reel | Self::Vox | Self::Unknown => None,
        }
    }
}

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
        let paths = list(inputs)?;
        let format = Format::of(&paths[0], options);
        options.check_ranges().context(name.clone())?;
        options.check_relevance(format == Format::Mesh, format.baked_kind(options)).context(name.clone())?;

        let first_companion = watched.len();
        let asset = match format {
            Format::Vox => {
                let files = parse_each(&paths, |bytes, _| VoxFile::parse(bytes))?;
                let data = vox::clip(files).and_then(|clip| bake::voxels(&name, &clip, options.coloring));
                Self::new(name.clone(), data.context(name.clone())?)
            }
            Format::Reel => {
                ensure!(
                    paths.len() == 1,
                    "{name}: .reel files cannot be joined; pack their sources together"
                );
                let asset = Self::open_reel(name.clone(), &paths[0])?;
                if let Some(coloring) = options.coloring { asset.recolored(coloring)? } else { asset }
            }
            Format::Mesh => Self::from_meshes(&name, read_meshes(&paths, options, watched)?, options)
                .context(name.clone())?,
            Format::Volume => Self::from_volume(&name, &paths, options, watched).context(name.clone())?,
            Format::Unknown => {
                // A mistyped path is a likelier mistake than an unknown format.
                files::open(&paths[0]).context(name.clone())?;
                let (meshes, volumes) = (mesh::EXTENSIONS.join(", ."), volume::EXTENSIONS.join(", ."));
                let reason =
                    format!("unknown kind of asset; voxreel reads .reel, .vox, .{meshes}, .{volumes}");
                return Err(Unsupported(reason)).context(name);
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
        bake::still_mesh(&path.display().to_string(), read_meshes(&[path.into()], options, &mut Vec::new())?)
    }

    fn from_volume(
        name: &str,
        paths: &[PathBuf],
        options: &LoadOptions,
        watched: &mut Vec<FileSnapshot>,
    ) -> Result<Self> {
        let volume =
            volume::read(paths, &options.volume(), &mut |path| watched.push(FileSnapshot::new(path)))?;
        Ok(Self::new(name.into(), bake::layers(&volume, options.stack.map(|axis| axis as usize))?))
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
    watched: &mut Vec<FileSnapshot>,
) -> Result<Vec<Mesh>> {
    let watched = Mutex::new(watched);
    let reading = mesh::Options {
        animation: options.animation.as_deref(),
        fps: options.fps.unwrap_or(ANIMATION_FPS),
        texture: options.texture.as_deref(),
        needs_colors: options.kind != Some(Kind::Sdf),
        on_dependency: &|path| {
            watched.lock().unwrap_or_else(PoisonError::into_inner).push(FileSnapshot::new(path))
        },
    };
    parse_each(paths, |bytes, path| mesh::parse(bytes, path, &reading))
}

/// Expands folders and patterns into their files. Inputs in alphabetical order are taken to come from a shell's
/// wildcard, which puts `walk_10` before `walk_2`, so they are sorted by number. Any other order is the user's, and
/// is kept.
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
