//! Which importer reads some files, which kind of asset they become, and which options apply to that.

use std::path::PathBuf;

use super::{Kind, LoadOptions};
use crate::{
    errors::{InvalidOption, Unsupported},
    files,
    import::{cloud, mesh, volume},
};

/// The family of importers that reads a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Reel,
    Vox,
    Mesh,
    Cloud,
    Volume,
    Vdb,
}

impl Format {
    /// The first file decides.
    pub fn of(paths: &[PathBuf], options: &LoadOptions) -> anyhow::Result<Self> {
        let path = &paths[0];
        Ok(match files::extension(path).as_str() {
            "reel" => Self::Reel,
            "vox" => Self::Vox,
            "vdb" => Self::Vdb,
            "ply" if cloud::is_cloud(path) => Self::Cloud,
            extension if mesh::EXTENSIONS.contains(&extension) => Self::Mesh,
            _ if volume::EXTENSIONS.contains(&volume::format_of(path).as_str()) => Self::Volume,
            // With `--dims`, a file of any other name is a raw volume.
            _ if options.dims.is_some() => Self::Volume,
            _ => {
                // A mistyped path is a likelier mistake than an unknown format.
                files::open(path)?;
                let (meshes, volumes) = (mesh::EXTENSIONS.join(", ."), volume::EXTENSIONS.join(", ."));
                let known = format!(".reel, .vox, .{meshes}, .vdb, .{volumes}");
                return Err(Unsupported(format!("unknown kind of asset; voxreel reads {known}")).into());
            }
        })
    }

    /// The kind that the files become. A `.reel` file has none until it is read.
    pub fn kind(self, paths: &[PathBuf], options: &LoadOptions) -> Result<Option<Kind>, InvalidOption> {
        let refuse = |reason: &str| Err(InvalidOption(reason.into()));
        Ok(Some(match (self, options.kind) {
            (Self::Reel, _) => return Ok(None),
            (_, Some(Kind::Voxels)) => Kind::Voxels,
            (Self::Volume, None | Some(Kind::Layers)) if !volume::is_animation(paths) => Kind::Layers,
            (_, None) => Kind::Voxels,
            (Self::Volume, Some(Kind::Layers)) => {
                return refuse("it has several frames, and only voxels are animated");
            }
            (Self::Volume, _) => return refuse("this kind of file only makes layers or voxels"),
            (Self::Mesh, Some(kind)) => kind,
            (Self::Cloud, _) => return refuse("it has no faces, and a point cloud only makes voxels"),
            (Self::Vox | Self::Vdb, _) => return refuse("this kind of file only makes voxels"),
        }))
    }

    /// Refuses options that would do nothing, since they are mistakes.
    pub fn check_options(self, kind: Option<Kind>, options: &LoadOptions) -> Result<(), InvalidOption> {
        let LoadOptions { dims, scalar, big_endian, levels, relief, .. } = options;
        let describes_volume =
            dims.is_some() || scalar.is_some() || *big_endian || levels.or(*relief).is_some();
        let has_values = matches!(self, Self::Volume | Self::Vdb);
        for (is_given, applies, reason) in [
            (
                options.resolution.is_some(),
                matches!(self, Self::Mesh | Self::Cloud),
                "a resolution is only for meshes and point clouds",
            ),
            (
                options.animation.is_some() || options.texture.is_some(),
                self == Self::Mesh,
                "an animation and a texture are only for meshes",
            ),
            (
                describes_volume,
                self == Self::Volume,
                "--dims, --scalar, --big-endian, --levels and --relief are only for dense volumes",
            ),
            (options.grid.is_some(), self == Self::Vdb, "--grid is only for OpenVDB files"),
            (
                options.threshold.is_some(),
                has_values && kind == Some(Kind::Voxels),
                "--threshold is only for volumes with --as voxels, and for OpenVDB files",
            ),
            (
                options.up.is_some(),
                !matches!(self, Self::Reel | Self::Vox),
                "--up is not for .vox and .reel files",
            ),
        ] {
            if is_given && !applies {
                return Err(InvalidOption(reason.into()));
            }
        }
        for (wanted, is_given) in [
            (
                Kind::Sdf,
                options.bits.is_some() || options.band.or(options.similar).or(options.thicken).is_some(),
            ),
            (Kind::Layers, options.spacing.is_some() || options.stack.is_some()),
            (
                Kind::Mesh,
                options.color_quality.is_some() || options.chroma.is_some() || options.mips.is_some(),
            ),
        ] {
            if is_given && kind != Some(wanted) {
                let reason = format!("some of those options are only for making an asset with --as {wanted}");
                return Err(InvalidOption(reason));
            }
        }
        Ok(())
    }
}
