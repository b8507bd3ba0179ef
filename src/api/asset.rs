//! Opening, building, reading and saving assets.

use std::{fmt, path::Path, sync::Arc};

use glam::{I64Vec3, IVec3};

use super::error::{Error, Result};
use crate::{
    asset::{self, AssetData, FRAME_RATES, Kind, LoadOptions},
    errors::check_range,
    files,
    geometry::{Clip, MAX_FRAMES, MAX_SIDE, Material, Paint, Voxel},
};

/// A compressed model: animated voxels, a distance field, a layered volume or a painted mesh.
///
/// An asset never changes, and a clone shares its data.
#[derive(Clone)]
pub struct Asset(pub(super) Arc<asset::Asset>);

/// A filled cell of a voxel asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cell {
    /// Right-handed, with Y up.
    pub position: [i32; 3],
    /// Red, green and blue, in sRGB.
    pub color: [u8; 3],
}

impl Cell {
    /// A cell at `position`, of a matte `color`.
    pub const fn new(position: [i32; 3], color: [u8; 3]) -> Self {
        Self { position, color }
    }
}

impl Asset {
    /// Opens a `.reel` file, or imports and encodes a `.vox` file, a mesh or a volume.
    ///
    /// A folder, or a pattern such as `walk_%03d.obj`, is a numbered sequence of frames. Imported voxels keep their
    /// exact colours.
    ///
    /// # Errors
    ///
    /// [`Error::Read`], [`Error::InvalidFile`] or [`Error::UnsupportedFormat`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &LoadOptions::default())
    }

    /// Like [`open`](Self::open), with options for the kind of asset and how it is encoded.
    ///
    /// # Errors
    ///
    /// Those of [`open`](Self::open), and [`Error::InvalidArgument`] for an option.
    pub fn open_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        let asset =
            asset::Asset::load_with(&[path.into()], options).map_err(|error| Error::loading(path, error))?;
        Ok(Self(Arc::new(asset)))
    }

    /// Encodes voxels as a Hyper Octree, which plays at `fps` frames a second. A still model is a single frame.
    ///
    /// Cells come in any order, and where a position comes twice in a frame, the later cell wins. A frame can be
    /// empty. Only the cells' positions relative to each other are kept, across all frames.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if there is no cell at all, if the cells span more than 16,384 along an axis, if
    /// there are more than 65,536 frames, or if `fps` is not from 0.001 to 1,000.
    pub fn from_cells(frames: &[impl AsRef<[Cell]>], fps: f64) -> Result<Self> {
        check_range("fps", fps, FRAME_RATES).map_err(Error::invalid_argument)?;
        let mut asset =
            asset::Asset::from_clip("the cells".into(), &clip(frames)?).map_err(Error::too_large)?;
        asset.fps = fps;
        Ok(Self(Arc::new(asset)))
    }

    /// Writes a `.reel` file, which every later release opens. The file appears whole or not at all, and missing
    /// folders are made.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] or [`Error::TooLarge`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, reel) = (path.as_ref(), self.0.reel().map_err(Error::too_large)?);
        files::write_atomically(path, |out| reel.write(out)).map_err(|error| Error::writing(path, error))
    }

    /// Decodes the filled cells of a frame, one by one and in no stated order.
    ///
    /// Positions count from the low corner of the box around all frames, so each is from 0 to below
    /// [`size`](Self::size).
    ///
    /// # Errors
    ///
    /// [`Error::WrongKind`] unless the asset is voxels, or [`Error::NoSuchFrame`]. A long `.reel` file is read as its
    /// frames are needed, so this can also find it damaged, which is [`Error::InvalidFile`].
    pub fn cells(&self, frame: usize) -> Result<impl Iterator<Item = Cell> + '_> {
        let AssetData::Voxels(sequence) = &self.0.data else {
            return Err(Error::WrongKind { expected: Kind::Voxels, found: self.kind() });
        };
        if frame >= self.frame_count() {
            return Err(Error::NoSuchFrame { frame, frame_count: self.frame_count() });
        }
        let corner = sequence.bounds().min.as_ivec3();
        let (tree, frame) =
            sequence.tree_of(frame).map_err(|error| Error::loading(self.0.name.as_ref(), error))?;
        Ok(tree
            .into_voxels(frame)
            .map(move |voxel| Cell::new((voxel.cell.as_ivec3() - corner).into(), voxel.paint.rgb)))
    }

    /// Which of the four methods stores it.
    pub fn kind(&self) -> Kind {
        self.0.data.kind()
    }

    /// The edges of the box around all its frames, in the units of a scene. A voxel is one unit.
    pub fn size(&self) -> [f32; 3] {
        self.0.placement.size.into()
    }

    /// How many frames it has. Only voxels have more than one.
    pub fn frame_count(&self) -> usize {
        self.0.data.frame_count()
    }

    /// The frames a second that it plays at, unless a script says otherwise.
    pub fn fps(&self) -> f64 {
        self.0.fps
    }

    /// The bytes that it takes on the GPU, with all its frames. This needs no GPU. Unless a `.reel` file states
    /// it, the first call builds the GPU's layout to measure it. For a sequence of over 30 million stored
    /// voxels, it is an estimate.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`].
    pub fn gpu_bytes(&self) -> Result<u64> {
        self.0.gpu_bytes().map_err(Error::too_large)
    }
}

impl fmt::Debug for Asset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Asset")
            .field("kind", &self.kind())
            .field("size", &self.size())
            .field("frame_count", &self.frame_count())
            .finish_non_exhaustive()
    }
}

/// Moves the cells so that the low corner of their box is at the origin, as the encoder needs.
fn clip(frames: &[impl AsRef<[Cell]>]) -> Result<Clip> {
    if frames.len() > MAX_FRAMES {
        let reason = format!("there are {} frames, and the limit is {MAX_FRAMES}", frames.len());
        return Err(Error::invalid_argument(reason));
    }
    // In 64 bits, the span of any two positions is in range.
    let position = |cell: &Cell| IVec3::from(cell.position).as_i64vec3();
    let positions = || frames.iter().flat_map(AsRef::as_ref).map(position);
    let (Some(min), Some(max)) = (positions().reduce(I64Vec3::min), positions().reduce(I64Vec3::max)) else {
        return Err(Error::invalid_argument("an asset needs at least one cell"));
    };
    let extent = max - min + 1;
    if extent.max_element() > MAX_SIDE.into() {
        let reason =
            format!("the cells span {} along an axis, and the limit is {MAX_SIDE}", extent.max_element());
        return Err(Error::invalid_argument(reason));
    }
    let voxel = |cell: &Cell| Voxel {
        cell: (position(cell) - min).as_u16vec3(),
        paint: Paint { rgb: cell.color, material: 0 },
    };
    let frames: Vec<Vec<Voxel>> =
        frames.iter().map(|frame| frame.as_ref().iter().map(voxel).collect()).collect();
    Ok(Clip {
        extent: extent.as_uvec3(),
        frame_count: frames.len(),
        materials: vec![Material::MATTE],
        part_count: 1,
        averages_colors: false,
        voxels: Box::new(move |frame, _| Ok(frames[frame].clone())),
    })
}
