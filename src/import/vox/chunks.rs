//! A strict walk over a `.vox` file's chunks, ahead of dot_vox.
//!
//! dot_vox drops a chunk that it cannot parse without a word, which shifts every later id. So each
//! chunk is checked here, and dot_vox is handed a file of only those that it is known to read.

use anyhow::{Context, Result, bail, ensure};
use dot_vox::DotVoxData;

/// What dot_vox reads, and what it discards.
pub struct Chunks {
    pub data: DotVoxData,
    /// The id of each of `data.scenes`.
    pub node_ids: Vec<u32>,
    /// The id of each of `data.layers`.
    pub layer_ids: Vec<u32>,
    /// The content of each MATT chunk, the forerunner of MATL.
    pub legacy_materials: Vec<Vec<u8>>,
}

const MAX_MODEL_SIDE: u32 = 2048;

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
    let version = file.word().context("the file is cut short")?;
    let (id, _, mut children) = file.chunk()?;
    ensure!(id == b"MAIN", "the first chunk is {}, not MAIN", id.escape_ascii());
    ensure!(
        file.chunk().ok().is_none_or(|(id, ..)| !id.iter().all(u8::is_ascii_alphabetic)),
        "there are chunks beyond the stated end of MAIN"
    );

    let mut census = Census::default();
    while !children.0.is_empty() {
        let (id, content, _) = children.chunk()?;
        census.take(id, content).with_context(|| format!("damaged {} chunk", id.escape_ascii()))?;
    }
    census.finish(version)
}

/// SLAB6 has three sizes, a byte for each cell, and a palette.
fn is_slab6(bytes: &[u8]) -> bool {
    let mut file = Cursor(bytes);
    let cells: Result<u128> = (0..3).map(|_| file.word().map(u128::from)).product();
    cells.is_ok_and(|cells| cells + 768 == file.0.len() as u128)
}

#[derive(Default)]
struct Census {
    checked: Vec<u8>,
    pending_size: Option<[u32; 3]>,
    models: usize,
    promised_models: Option<u32>,
    teardown: bool,
    node_ids: Vec<u32>,
    layer_ids: Vec<u32>,
    legacy_materials: Vec<Vec<u8>>,
}

impl Census {
    fn take(&mut self, id: &[u8], mut content: Cursor) -> Result<()> {
        let mut copy = Vec::new();
        match id {
            b"PACK" => self.promised_models = Some(content.word()?),
            b"MATT" => self.legacy_materials.push(content.0.to_vec()),
            b"TDCZ" => (self.teardown, self.pending_size) = (true, None),
            b"SIZE" => {
                let size = [
                    content.copy_word(&mut copy)?,
                    content.copy_word(&mut copy)?,
                    content.copy_word(&mut copy)?,
                ];
                ensure!(
                    size.iter().all(|&side| side <= MAX_MODEL_SIDE),
                    "a model cannot be {size:?} in size"
                );
                ensure!(self.pending_size.replace(size).is_none(), "model {} has no XYZI chunk", self.models);
            }
            b"XYZI" => {
                let size = self.pending_size.take().context("no SIZE chunk comes before it")?;
                copy = checked_voxels(content, size).with_context(|| format!("model {}", self.models))?;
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
            self.checked.extend(chunk_header(id, copy.len(), 0));
            self.checked.extend(copy);
        }
        Ok(())
    }

    fn finish(self, version: u32) -> Result<Chunks> {
        ensure!(
            !self.teardown,
            "its voxels are in Teardown's TDCZ chunks, which MagicaVoxel does not define; export it uncompressed"
        );
        ensure!(
            self.pending_size.is_none(),
            "the file is cut short: model {} has no XYZI chunk",
            self.models
        );
        if let Some(promised) = self.promised_models {
            ensure!(
                promised as usize == self.models,
                "PACK promises {promised} models, but there are {}",
                self.models
            );
        }
        let main = chunk_header(b"MAIN", 0, self.checked.len());
        let file = [b"VOX ", &version.to_le_bytes(), &main[..], &self.checked].concat();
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

fn checked_voxels(mut content: Cursor, size: [u32; 3]) -> Result<Vec<u8>> {
    let count = content.word()?;
    let (voxels, _) = content.0.as_chunks::<4>();
    ensure!(count as usize == voxels.len(), "it claims {count} voxels but holds {}", voxels.len());
    let mut copy = vec![0; 4];
    // Colour 0 means an empty cell, but dot_vox would paint it like colour 1.
    for voxel in voxels.iter().filter(|voxel| voxel[3] != 0) {
        let inside = (0..3).all(|axis| u32::from(voxel[axis]) < size[axis]);
        ensure!(inside, "the voxel at {:?} lies outside its SIZE of {size:?}", &voxel[..3]);
        copy.extend(voxel);
    }
    let kept = (copy.len() / 4 - 1) as u32;
    copy[..4].copy_from_slice(&kept.to_le_bytes());
    Ok(copy)
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn bytes(&mut self, count: u32) -> Result<&'a [u8]> {
        self.0.split_off(..count as usize).context("it ends too early")
    }

    fn word(&mut self) -> Result<u32> {
        Ok(u32::from_le_bytes(self.bytes(4)?.try_into()?))
    }

    /// Returns the id, the content and the children.
    fn chunk(&mut self) -> Result<(&'a [u8], Self, Self)> {
        ensure!(self.0.len() >= 12, "the file is cut short, inside a chunk's header");
        let id = self.bytes(4)?;
        let content = self.word()?;
        let children = self.word()?;
        let needed = u64::from(content) + u64::from(children);
        let left = self.0.len() as u64;
        ensure!(
            needed <= left,
            "the file is cut short: its {} chunk needs {needed} bytes, and {left} are left",
            id.escape_ascii()
        );
        Ok((id, Self(self.bytes(content)?), Self(self.bytes(children)?)))
    }

    fn copy_word(&mut self, copy: &mut Vec<u8>) -> Result<u32> {
        let word = self.word()?;
        copy.extend(word.to_le_bytes());
        Ok(word)
    }

    /// Names are saved in the author's code page, which dot_vox refuses. Nothing here needs them.
    fn copy_dict(&mut self, copy: &mut Vec<u8>) -> Result<()> {
        for _ in 0..2 * u64::from(self.copy_word(copy)?) {
            let length = self.copy_word(copy)?;
            copy.extend(self.bytes(length)?.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }));
        }
        Ok(())
    }

    /// Copies an id and its attributes, and returns the id.
    fn copy_header(&mut self, copy: &mut Vec<u8>) -> Result<u32> {
        let id = self.copy_word(copy)?;
        self.copy_dict(copy)?;
        Ok(id)
    }

    fn copy_node(&mut self, kind: &[u8], copy: &mut Vec<u8>) -> Result<u32> {
        let id = self.copy_header(copy)?;
        if kind == b"nTRN" {
            // The child, a reserved word and the layer.
            copy.extend(self.bytes(12)?);
        }
        for _ in 0..self.copy_word(copy)? {
            if kind != b"nTRN" {
                self.copy_word(copy)?;
            }
            if kind != b"nGRP" {
                self.copy_dict(copy)?;
            }
        }
        Ok(id)
    }
}
