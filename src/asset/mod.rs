//! Assets: the models that a script can place, with the four kinds behind one type.
//!
//! `load.rs` picks an importer by the file's type, `bake.rs` hands the result to a codec, and `reel/` is the
//! container that an asset is saved in.

mod bake;
mod cache;
mod data;
mod format;
mod front;
mod load;
mod options;
mod reel;
#[cfg(test)]
mod tests;

use std::{
    path::Path,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use anyhow::{Context, Result, bail};

use self::reel::Reel;
pub use self::{
    data::{AssetData, Kind, Placement},
    options::{Axis, FRAME_RATES, LoadOptions},
};
use crate::{
    choice::Choice,
    codec::{
        Layout, Packed,
        hyper::{Coloring, Sequence, Store},
        mesh_colors::{Coding, MeshColors},
        quadstack::Interfaces,
        sdf::Quantizer,
    },
    generate::{GeneratedGeometry, Generator},
    geometry::{Clip, Material},
    graphic::Graphic,
    progress,
    sky::SkyPicture,
};

const DEFAULT_FPS: f64 = 8.0;

pub struct Asset {
    /// The name that messages use: usually its path.
    pub name: String,
    pub data: AssetData,
    pub placement: Placement,
    /// The extremes of its materials, which decide the shader features that it needs. See [`AssetData::extremes`].
    pub extremes: Material,
    /// Whether any of its opaque materials has a blurred reflection.
    pub has_rough_gloss: bool,
    /// The rate that it plays at unless a script says otherwise.
    pub fps: f64,
    /// The size of the files that it came from.
    pub file_bytes: u64,
    /// The last layout that it was packed in for the GPU, cached so that a reload packs only the assets that changed.
    packed: Mutex<Option<(Layout, Arc<Packed>)>>,
    interfaces: OnceLock<Interfaces>,
}

/// A demo's assets, overlay graphics, sky pictures and shaders, which its scenes refer to by index.
#[derive(Default)]
pub struct Content {
    pub assets: Vec<Arc<Asset>>,
    pub graphics: Vec<Graphic>,
    pub skies: Vec<Arc<SkyPicture>>,
    #[cfg(feature = "render")]
    pub shaders: Vec<Arc<crate::user_shader::UserShader>>,
    /// The pictures that those shaders read.
    pub textures: Vec<Arc<crate::bitmap::Bitmap>>,
}

impl Asset {
    pub fn generate(generator: Generator, resolution: Option<u32>) -> Result<Self> {
        let name = generator.name().to_owned();
        let data = generator.make(resolution).and_then(|made| match made {
            GeneratedGeometry::Voxels(clip) => bake::voxels(&name, &clip, None),
            GeneratedGeometry::Field(shape, band) => {
                bake::field(&name, &shape, Quantizer { bits: 8, band }, 0.0).map(AssetData::Field)
            }
            GeneratedGeometry::Layers(volume) => bake::layers(&volume, None),
            GeneratedGeometry::Mesh(mesh) => MeshColors::encode(mesh, Coding::default()).map(AssetData::Mesh),
        });
        Ok(Self::new(name.clone(), data.context(name)?))
    }

    /// Encodes a voxel animation as a Hyper Octree, with exact colours.
    pub fn from_clip(name: String, clip: &Clip) -> Result<Self> {
        Ok(Self::new(name.clone(), bake::voxels(&name, clip, None).context(name)?))
    }

    pub fn new(name: String, data: AssetData) -> Self {
        Self {
            name,
            placement: data.placement(),
            extremes: data.extremes(),
            has_rough_gloss: data
                .materials()
                .iter()
                .any(|material| material.glass == 0.0 && Material::blurs_reflections(material.roughness)),
            data,
            fps: DEFAULT_FPS,
            file_bytes: 0,
            packed: Mutex::default(),
            interfaces: OnceLock::new(),
        }
    }

    /// Opens a `.reel` file. The chunks of a long sequence stay on disk until they are needed.
    pub fn open_reel(name: String, path: &Path) -> Result<Self> {
        Self::from_store(name.clone(), reel::open(path).context(name)?)
    }

    pub fn from_reel(name: String, file: &[u8]) -> Result<Self> {
        Self::from_store(name, Store::Memory(file.into()))
    }

    fn from_store(name: String, store: Store) -> Result<Self> {
        let file_bytes = store.len().context(name.clone())?;
        let (data, fps) = reel::read(store).context(name.clone())?;
        Ok(Self { fps, file_bytes, ..Self::new(name, data) })
    }

    /// Checks the parts of its file that opening does not read.
    pub fn verify(&self) -> Result<()> {
        let AssetData::Voxels(sequence) = &self.data else { return Ok(()) };
        sequence.verify().context(self.name.clone())
    }

    /// Its voxels. For another kind of asset, the error says that `purpose` needs voxels.
    pub fn require_voxels(&self, purpose: &str) -> Result<&Sequence> {
        let AssetData::Voxels(sequence) = &self.data else {
            bail!("{}: {purpose} needs voxels, and its kind is {}", self.name, self.data.kind())
        };
        Ok(sequence)
    }

    /// For layers, the map of where their labels touch. It is made on the first call, which reads the whole volume.
    pub fn interfaces(&self) -> Option<&Interfaces> {
        let AssetData::Layers(stack) = &self.data else { return None };
        Some(self.interfaces.get_or_init(|| stack.interfaces()))
    }

    /// Its size in the default GPU layout. Finding that packs the asset, unless its file's index states it.
    pub fn gpu_bytes(&self) -> Result<u64> {
        match &self.data {
            AssetData::Voxels(sequence) => sequence.gpu_bytes().context(self.name.clone()),
            _ => Ok(self.packed(Layout::Hyper, Packed::MAX_BYTES)?.bytes()),
        }
    }

    /// Whether [`Self::gpu_bytes`] is an estimate, as it is for a very long sequence.
    pub fn is_size_estimated(&self) -> bool {
        matches!(&self.data, AssetData::Voxels(sequence) if sequence.is_size_estimated())
    }

    /// Packs it into the 32-bit words that the shaders read. Fails if they would take more than `max_bytes`. This is
    /// not what the `pack` command saves: that is [`Self::reel`].
    pub fn packed(&self, layout: Layout, max_bytes: u64) -> Result<Arc<Packed>> {
        let mut cached = self.packed.lock().unwrap_or_else(PoisonError::into_inner);
        let packed = match cached.take() {
            Some((known, packed)) if known == layout && packed.bytes() <= max_bytes => packed,
            _ => Arc::new(
                self.data
                    .pack(layout, max_bytes)
                    .with_context(|| format!("{} does not fit the layout `{layout}`", self.name))?,
            ),
        };
        Ok(cached.insert((layout, packed)).1.clone())
    }

    /// Encodes voxels again with other colours. Any other kind of asset is unchanged.
    pub fn recolored(self, coloring: Coloring) -> Result<Self> {
        let AssetData::Voxels(sequence) = &self.data else { return Ok(self) };
        let bar = progress::bar(format!("Encoding {}", self.name), sequence.frames().len());
        let sequence =
            sequence.recolored(coloring, |frames| bar.inc(frames as u64)).context(self.name.clone())?;
        Ok(Self { data: AssetData::Voxels(sequence), packed: Mutex::default(), ..self })
    }

    /// Encodes it as a `.reel` file, which then only has to be written out.
    pub fn reel(&self) -> Result<Reel<'_>> {
        let _spinner = progress::spinner("Compressing");
        Reel::of(&self.data, self.fps).context(self.name.clone())
    }

    /// The bytes of its `.reel` file.
    pub fn to_reel(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reel()?.write(&mut bytes).context(self.name.clone())?;
        Ok(bytes)
    }
}
