//! Validates the chunks of a `.vox` file before the dot_vox crate parses them.
//!
//! dot_vox silently drops a chunk that it cannot parse, which shifts every later id. So each chunk is checked
//! here, and dot_vox is given a rebuilt file with only the chunks that it is known to read.

use anyhow::{Context, Result, bail, ensure};
use dot_vox::DotVoxData;

/// The file as dot_vox parses it, together with the data that dot_vox discards.
pub struct Chunks {
    pub data: DotVoxData,
    /// The id of each of `data.scenes`.
    pub node_ids: Vec<u32>,
    /// The id of each of `data.layers`.
    pub layer_ids: Vec<u32>,
    /// The content of each MATT chunk, the legacy form of MATL.
    pub legacy_materials: Vec<Vec<u8>>,
}

const MAX_MODEL_SIDE: u32 = 2048;
/// A chunk starts with its id, the size of its content and the size of its children.
const CHUNK_HEADER_BYTES: usize = 12;
const SLAB6_PALETTE_BYTES: u128 = 768;

pub fn read(bytes: &[u8]) -> Result<Chunks> {
    ensure!(!bytes.is_empty(), "the file is empty");
    if !bytes.starts_with(b"VOX ") {
        ensure!(
            !is_slab6(bytes),
            "this is a SLAB6 file, not a MagicaVoxel one; they only share the extension"
        );
        bail!("not a MagicaVoxel file: it does not begin with \"VOX \"");
    }
    let mut file = Cursor(&bytes[4..]);
    let version = file.read_u32().context("the file is cut short")?;
    let (id, _, mut children) = file.chunk()?;
    ensure!(id == b"MAIN", "the first chunk is {}, not MAIN", id.escape_ascii());
    ensure!(
        file.chunk().ok().is_none_or(|(id, ..)| !id.iter().all(u8::is_ascii_alphabetic)),
        "there are chunks beyond the stated end of MAIN"
    );

    let mut validator = Validator::default();
    while !children.0.is_empty() {
        let (id, content, _) = children.chunk()?;
        validator.add_chunk(id, content).with_context(|| format!("damaged {} chunk", id.escape_ascii()))?;
    }
    validator.finish(version)
}

/// Whether the length fits SLAB6's `.vox` format: three dimensions, a byte for each cell, and a palette.
fn is_slab6(bytes: &[u8]) -> bool {
    let mut file = Cursor(bytes);
    let cells: Result<u128> = (0..3).map(|_| file.read_u32().map(u128::from)).product();
    cells.is_ok_and(|cells| cells + SLAB6_PALETTE_BYTES == file.0.len() as u128)
}

/// Checks the children of MAIN one by one, and collects cleaned copies of them.
#[derive(Default)]
struct Validator {
    valid_chunks: Vec<u8>,
    /// The content of a SIZE chunk whose XYZI chunk has not come yet.
    pending_size: Option<[u32; 3]>,
    models: usize,
    declared_models: Option<u32>,
    has_teardown_chunks: bool,
    node_ids: Vec<u32>,
    layer_ids: Vec<u32>,
    legacy_materials: Vec<Vec<u8>>,
}

impl Validator {
    fn add_chunk(&mut self, id: &[u8], mut content: Cursor) -> Result<()> {
        let mut copy = Vec::new();
        match id {
            b"PACK" => self.declared_models = Some(content.read_u32()?),
            b"MATT" => self.legacy_materials.push(content.0.to_vec()),
            b"TDCZ" => (self.has_teardown_chunks, self.pending_size) = (true, None),
            b"SIZE" => {
                let size = [
                    content.copy_u32(&mut copy)?,
                    content.copy_u32(&mut copy)?,
                    content.copy_u32(&mut copy)?,
                ];
                ensure!(
                    size.iter().all(|&side| side <= MAX_MODEL_SIDE),
                    "a model cannot be {size:?} in size"
                );
                ensure!(self.pending_size.replace(size).is_none(), "model {} has no XYZI chunk", self.models);
            }
            b"XYZI" => {
                let size = self.pending_size.take().context("no SIZE chunk comes before it")?;
                copy = validate_voxels(content, size).with_context(|| format!("model {}", self.models))?;
                self.models += 1;
            }
            b"RGBA" => {
                ensure!(
                    !content.0.is_empty() && content.0.len().is_multiple_of(4),
                    "it is no list of colours"
                );
                copy.extend(content.0);
            }
            b"MATL" => drop(content.copy_header(&mut copy)?),
            b"LAYR" => {
                self.layer_ids.push(content.copy_header(&mut copy)?);
                copy.extend(u32::MAX.to_le_bytes());
            }
            b"nTRN" | b"nGRP" | b"nSHP" => self.node_ids.push(content.copy_node(id, &mut copy)?),
            _ => {}
        }
        if !copy.is_empty() {
            self.valid_chunks.extend(chunk_header(id, copy.len(), 0));
            self.valid_chunks.extend(copy);
        }
        Ok(())
    }

    fn finish(self, version: u32) -> Result<Chunks> {
        ensure!(
            !self.has_teardown_chunks,
            "its voxels are in Teardown's TDCZ chunks, which MagicaVoxel does not define; export it uncompressed"
        );
        ensure!(
            self.pending_size.is_none(),
            "the file is cut short: model {} has no XYZI chunk",
            self.models
        );
        if let Some(declared) = self.declared_models {
            ensure!(
                declared as usize == self.models,
                "PACK promises {declared} models, but there are {}",
                self.models
            );
        }
        let main = chunk_header(b"MAIN", 0, self.valid_chunks.len());
        let file = [b"VOX ", &version.to_le_bytes(), &main[..], &self.valid_chunks].concat();
        let data = dot_vox::load_bytes(&file).map_err(anyhow::Error::msg)?;
        ensure!(
            (data.models.len(), data.scenes.len(), data.layers.len())
                == (self.models, self.node_ids.len(), self.layer_ids.len()),
            "some of its chunks could not be read"
        );
        Ok(Chunks {
            data,
            node_ids: self.node_ids,
            layer_ids: self.layer_ids,
            legacy_materials: self.legacy_materials,
        })
    }
}

pub fn chunk_header(id: &[u8], content: usize, children: usize) -> Vec<u8> {
    [id, &(content as u32).to_le_bytes(), &(children as u32).to_le_bytes()].concat()
}

/// Checks the content of an XYZI chunk, and returns a copy of it without empty voxels.
fn validate_voxels(mut content: Cursor, size: [u32; 3]) -> Result<Vec<u8>> {
    let count = content.read_u32()?;
    let (voxels, _) = content.0.as_chunks::<4>();
    ensure!(count as usize == voxels.len(), "it claims {count} voxels but holds {}", voxels.len());
    let mut copy = vec![0; 4];
    // Colour index 0 means an empty cell, but dot_vox would treat it as index 1.
    for voxel in voxels.iter().filter(|voxel| voxel[3] != 0) {
        let inside = (0..3).all(|axis| u32::from(voxel[axis]) < size[axis]);
        ensure!(inside, "the voxel at {:?} lies outside its SIZE of {size:?}", &voxel[..3]);
        copy.extend(voxel);
    }
    let kept = (copy.len() / 4 - 1) as u32;
    copy[..4].copy_from_slice(&kept.to_le_bytes());
    Ok(copy)
}

/// The unread bytes of a file or a chunk. The `copy_` methods also append what they read to `copy`.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn bytes(&mut self, count: u32) -> Result<&'a [u8]> {
        self.0.split_off(..count as usize).context("it ends too early")
    }

    fn read_u32(&mut self) -> Result<u32> {
        Ok(u32::from_le_bytes(self.bytes(4)?.try_into()?))
    }

    /// Reads a chunk, and returns its id, its content and its children.
    fn chunk(&mut self) -> Result<(&'a [u8], Self, Self)> {
        ensure!(self.0.len() >= CHUNK_HEADER_BYTES, "the file is cut short, inside a chunk's header");
        let id = self.bytes(4)?;
        let content = self.read_u32()?;
        let children = self.read_u32()?;
        let needed = u64::from(content) + u64::from(children);
        let left = self.0.len() as u64;
        ensure!(
            needed <= left,
            "the file is cut short: its {} chunk needs {needed} bytes, and {left} are left",
            id.escape_ascii()
        );
        Ok((id, Self(self.bytes(content)?), Self(self.bytes(children)?)))
    }

    fn copy_u32(&mut self, copy: &mut Vec<u8>) -> Result<u32> {
        let value = self.read_u32()?;
        copy.extend(value.to_le_bytes());
        Ok(value)
    }

    /// Copies a DICT, with `?` for each byte that is not ASCII. Names are saved in the author's code page,
    /// which dot_vox rejects, and the importer does not need them.
    fn copy_dict(&mut self, copy: &mut Vec<u8>) -> Result<()> {
        for _ in 0..2 * u64::from(self.copy_u32(copy)?) {
            let length = self.copy_u32(copy)?;
            copy.extend(self.bytes(length)?.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }));
        }
        Ok(())
    }

    /// Copies an id and its attributes, and returns the id.
    fn copy_header(&mut self, copy: &mut Vec<u8>) -> Result<u32> {
        let id = self.copy_u32(copy)?;
        self.copy_dict(copy)?;
        Ok(id)
    }

    /// Copies an nTRN, nGRP or nSHP chunk, and returns its node id.
    fn copy_node(&mut self, kind: &[u8], copy: &mut Vec<u8>) -> Result<u32> {
        let id = self.copy_header(copy)?;
        if kind == b"nTRN" {
            // The child node id, a reserved id and the layer id.
            copy.extend(self.bytes(12)?);
        }
        for _ in 0..self.copy_u32(copy)? {
            if kind != b"nTRN" {
                self.copy_u32(copy)?;
            }
            if kind != b"nGRP" {
                self.copy_dict(copy)?;
            }
        }
        Ok(id)
    }
}
