//! Assets: the models that a script can place, with the four kinds behind one type.
//!
//! `load.rs` picks an importer by the file's type, `bake.rs` hands the result to a codec, and `reel.rs` is the
//! container that an asset is saved in.

mod bake;
mod cache;
mod data;
mod front;
mod load;
mod options;
mod reel;
#[cfg(test)]
mod tests;

use std::{
    collections::HashSet,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use anyhow::{Context, Result, bail};
use strum::{EnumMessage, IntoStaticStr, VariantArray};

pub use self::{
    data::{AssetData, Kind, Placement},
    options::{Axis, FRAME_RATES, LoadOptions},
};
use crate::{
    choice::Choice,
    codec::{
        Layout, Packed,
        dxt1::Sort,
        hyper::{Colors, HyperOctree},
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
/// `--colors auto` keeps the colours exact if an asset has at most this many.
const LARGEST_PALETTE: usize = 256;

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

/// A demo's assets, overlay graphics and sky pictures, which its scenes refer to by index.
#[derive(Default)]
pub struct Content {
    pub assets: Vec<Arc<Asset>>,
    pub graphics: Vec<Graphic>,
    pub skies: Vec<Arc<SkyPicture>>,
}

impl Content {
    /// Packs each asset for the GPU. Together they can take `max_bytes`.
    pub fn packed(&self, layout: Layout, max_bytes: u64) -> Result<Vec<Arc<Packed>>> {
        let mut remaining = max_bytes.min(Packed::MAX_BYTES);
        self.assets
            .iter()
            .map(|asset| asset.packed(layout, remaining).inspect(|packed| remaining -= packed.bytes()))
            .collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum ColorCoding {
    /// Exact for up to 256 colours; otherwise DXT1, if that is smaller
    #[default]
    Auto,
    /// Every colour is kept
    Exact,
    /// Lossy, in DXT1 blocks
    Dxt1,
}

impl Asset {
    pub fn generate(generator: Generator, resolution: Option<u32>) -> Result<Self> {
        let name = generator.name().to_owned();
        let data = generator.make(resolution).and_then(|made| match made {
            GeneratedGeometry::Voxels(clip) => bake::voxels(&name, &clip),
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
        Ok(Self::new(name.clone(), bake::voxels(&name, clip).context(name)?))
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

    pub fn from_reel(name: String, file: &[u8]) -> Result<Self> {
        let (data, fps) = reel::read(file).context(name.clone())?;
        Ok(Self { fps, file_bytes: file.len() as u64, ..Self::new(name, data) })
    }

    /// Its Hyper Octree. For another kind of asset, the error says that `purpose` needs voxels.
    pub fn require_voxels(&self, purpose: &str) -> Result<&HyperOctree> {
        let AssetData::Voxels(tree) = &self.data else {
            bail!("{}: {purpose} needs voxels, and its kind is {}", self.name, self.data.kind())
        };
        Ok(tree)
    }

    /// For layers, the map of where their labels touch. It is made on the first call, which reads the whole volume.
    pub fn interfaces(&self) -> Option<&Interfaces> {
        let AssetData::Layers(stack) = &self.data else { return None };
        Some(self.interfaces.get_or_init(|| stack.interfaces()))
    }

    /// Its size in the default GPU layout. Finding that packs the asset.
    pub fn gpu_bytes(&self) -> Result<u64> {
        Ok(self.packed(Layout::Hyper, Packed::MAX_BYTES)?.bytes())
    }

    /// Packs it into the 32-bit words that the shaders read. Fails if they would take more than `max_bytes`. This is
    /// not what the `pack` command saves: that is [`Self::to_reel`].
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

    /// Compresses the colours of voxels to DXT1 if `coding` calls for that, and returns their PSNR in dB. Returns
    /// `None` if the colours are unchanged, as they are when they are DXT1 already. Either way, the tree keeps `sort`.
    pub fn compress_colors(&mut self, coding: ColorCoding, sort: Sort) -> Result<Option<f64>> {
        let AssetData::Voxels(tree) = &mut self.data else { return Ok(None) };
        (tree.sort, self.packed) = (sort, Mutex::default());
        let wants_dxt1 = match (tree.colors(), coding) {
            (Colors::Dxt1(_), _) | (_, ColorCoding::Exact) => false,
            (Colors::Exact(paints), ColorCoding::Auto) => {
                paints.iter().map(|paint| paint.rgb).collect::<HashSet<_>>().len() > LARGEST_PALETTE
            }
            (_, ColorCoding::Dxt1) => true,
        };
        if wants_dxt1 {
            let _spinner = progress::spinner("Compressing colours");
            let (lossy, psnr) = tree.with_dxt1(sort);
            if coding == ColorCoding::Dxt1 || lossy.gpu_bytes()? < tree.gpu_bytes()? {
                *tree = lossy;
                return Ok(Some(psnr));
            }
        }
        Ok(None)
    }

    /// The bytes of its `.reel` file.
    pub fn to_reel(&self) -> Result<Vec<u8>> {
        let _spinner = progress::spinner("Writing");
        reel::write(&self.data, self.fps).context(self.name.clone())
    }
}
