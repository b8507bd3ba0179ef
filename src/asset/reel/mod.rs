//! The `.reel` container, which `docs/reel.md` specifies.

mod header;
#[cfg(test)]
mod tests;
mod whole;

use std::{io::Write, path::Path};

use anyhow::{Context, Result, ensure};

use self::{
    header::{CHUNKED_VERSION, HEADER_BYTES, Header},
    whole::{unwrap_container, wrap_in_container},
};
use super::{
    data::{AssetData, Kind},
    options::FRAME_RATES,
};
use crate::{
    codec::{
        ByteReader, ByteWriter,
        hyper::{HyperOctree, Sequence, SequenceWriter, Store},
        mesh_colors::MeshColors,
        quadstack::QuadStack,
        sdf::Field,
    },
    errors::Unsupported,
    files,
};

/// The limit for a file that is read whole: a version-1 `.reel`, a `.vox` file or a mesh.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
/// A file of up to this size is read at once and closed, so that a script can load thousands of small assets.
const SMALL_FILE_BYTES: u64 = 256 << 10;
/// In version 2, the header is followed by the length of the index.
const INDEX_START: u32 = HEADER_BYTES + 4;
/// This is several times what the most frames can need.
const MAX_INDEX_BYTES: u32 = 16 << 20;

/// A file that is ready to be written.
pub struct Reel<'a> {
    /// All of a version-1 file, or the header and the index of a version-2 one.
    head: Vec<u8>,
    chunks: Option<SequenceWriter<'a>>,
}

impl<'a> Reel<'a> {
    /// The payload, or the index, is the frame rate and then what the codec's `file` module writes.
    pub fn of(data: &'a AssetData, fps: f64) -> Result<Self> {
        let mut payload = ByteWriter::default();
        payload.put(fps.to_le_bytes());
        match data {
            AssetData::Voxels(sequence) => {
                let chunks = SequenceWriter::new(sequence)?;
                chunks.write_index(&mut payload)?;
                return Ok(Self { head: wrap_index(&payload.0), chunks: Some(chunks) });
            }
            AssetData::Field(field) => field.write(&mut payload),
            AssetData::Layers(stack) => stack.write(&mut payload),
            AssetData::Mesh(mesh) => mesh.write(&mut payload),
        }
        Ok(Self { head: wrap_in_container(data.kind(), &payload.0)?, chunks: None })
    }

    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        out.write_all(&self.head)?;
        self.chunks.as_ref().map_or(Ok(()), |chunks| chunks.write_chunks(out))
    }

    /// The size of the file.
    pub fn bytes(&self) -> u64 {
        self.head.len() as u64 + self.chunks.as_ref().map_or(0, SequenceWriter::chunk_bytes)
    }
}

/// Opens a file for [`read`]. A pipe states no length and cannot seek, so it counts as small.
pub fn open(path: &Path) -> Result<Store> {
    if path.metadata().is_ok_and(|file| file.is_file() && file.len() > SMALL_FILE_BYTES) {
        Ok(Store::File(files::open(path)?.into()))
    } else {
        files::read(path, MAX_FILE_BYTES).map(Store::Memory)
    }
}

/// Returns the data and its frame rate.
pub fn read(store: Store) -> Result<(AssetData, f64)> {
    let length = store.len()?;
    let header = store.read_at(0, length.min(HEADER_BYTES.into()) as u32)?.into_owned();
    if Header::parse(&header)?.version == CHUNKED_VERSION {
        return read_chunked(&header, store);
    }
    ensure!(length <= MAX_FILE_BYTES, "it is larger than the limit of 2 GiB for a version-1 file");
    let (kind, payload) = unwrap_container(&store.read_at(0, length as u32)?)?;
    parse_payload(&payload, |input| read_whole(kind, input)).context("its contents are invalid")
}

/// Reads what follows the frame rate in a version-1 payload.
fn read_whole(kind: Kind, input: &mut ByteReader) -> Result<AssetData> {
    match kind {
        Kind::Voxels => HyperOctree::read_version_1(input).and_then(Sequence::of_tree).map(AssetData::Voxels),
        Kind::Sdf => Field::read(input).map(AssetData::Field),
        Kind::Layers => QuadStack::read(input).map(AssetData::Layers),
        Kind::Mesh => MeshColors::read(input).map(AssetData::Mesh),
    }
}

fn read_chunked(header: &[u8], store: Store) -> Result<(AssetData, f64)> {
    let length = u32::from_le_bytes(ByteReader(&store.read_at(HEADER_BYTES.into(), 4)?).take()?);
    ensure!(length <= MAX_INDEX_BYTES, "the file is damaged: its index claims {length} bytes");
    let body = store.read_at(HEADER_BYTES.into(), 4 + length)?.into_owned();
    let kind = Header::parse(header)?.check(&body)?;
    ensure!(kind == Kind::Voxels, Unsupported(format!("it holds {kind} in chunks; try a newer voxreel")));
    parse_payload(&body[4..], |input| {
        let sequence = Sequence::read_index(input, store, u64::from(INDEX_START + length))?;
        // Every picture needs the only chunk, so damage to it is best reported now.
        if sequence.chunk_count() == 1 {
            sequence.verify()?;
        }
        Ok(AssetData::Voxels(sequence))
    })
}

fn parse_payload(
    payload: &[u8],
    read: impl FnOnce(&mut ByteReader) -> Result<AssetData>,
) -> Result<(AssetData, f64)> {
    let mut input = ByteReader(payload);
    let fps = f64::from_le_bytes(input.take()?);
    ensure!(FRAME_RATES.contains(&fps), "its frame rate is {fps}");
    let data = read(&mut input)?;
    ensure!(input.0.is_empty(), "there is more data after its end");
    Ok((data, fps))
}

/// Puts the header and the index's length in front of an index.
fn wrap_index(index: &[u8]) -> Vec<u8> {
    Header::wrap(CHUNKED_VERSION, Kind::Voxels, &[&(index.len() as u32).to_le_bytes(), index].concat())
}
