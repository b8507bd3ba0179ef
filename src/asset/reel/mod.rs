//! The `.reel` container, which `docs/reel.md` specifies.

use std::{
    io::{Read, Write},
    path::Path,
};

use anyhow::{Context, Result, ensure};

use super::{
    data::{AssetData, Kind},
    options::FRAME_RATES,
};
use crate::{
    choice::Choice,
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

const MAGIC: [u8; 4] = *b"REEL";
/// The version whose body is one zstd payload. All kinds but voxels are still written in it.
const WHOLE_VERSION: u16 = 1;
/// The version whose body is an index and chunks.
const CHUNKED_VERSION: u16 = 2;
/// The limit for a file that is read whole: a version-1 `.reel`, a `.vox` file or a mesh.
pub const MAX_FILE_BYTES: u64 = 2 << 30;
/// A file of up to this size is read at once and closed, so that a script can load thousands of small assets.
const SMALL_FILE_BYTES: u64 = 256 << 10;
/// The magic (4 bytes), the version (2), the kind (2, counted from 1), and a CRC-32 (4).
const HEADER_BYTES: u32 = 12;
/// In version 2, the header is followed by the length of the index.
const INDEX_START: u32 = HEADER_BYTES + 4;
/// This is several times what the most frames can need.
const MAX_INDEX_BYTES: u32 = 16 << 20;

/// A payload can be at most `MAX_RATIO` times the size of its zstd data, plus `FREE_BYTES`. That bounds the memory
/// that a small, hostile file can claim. The writer pads a file that compresses better.
const MAX_RATIO: usize = 256;
const FREE_BYTES: usize = 16 << 20;
const MAX_PAYLOAD_BYTES: usize = 1 << 31;
/// The magic number of a zstd frame that decoders skip. It holds the padding.
const SKIPPABLE_FRAME: u32 = 0x184d_2a50;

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
        ensure!(
            payload.0.len() <= MAX_PAYLOAD_BYTES,
            "it is too large for a .reel file, whose limit for this kind is 2 GiB before zstd"
        );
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
pub(super) fn read_whole(kind: Kind, input: &mut ByteReader) -> Result<AssetData> {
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
pub(super) fn wrap_index(index: &[u8]) -> Vec<u8> {
    Header::wrap(CHUNKED_VERSION, Kind::Voxels, &[&(index.len() as u32).to_le_bytes(), index].concat())
}

/// Compresses a payload with zstd, and puts the header and its checksum in front.
pub(super) fn wrap_in_container(kind: Kind, payload: &[u8]) -> Result<Vec<u8>> {
    // zstd's highest levels manage only a few megabytes a second, so large payloads get a lower one.
    let mut compressed = zstd::bulk::compress(payload, if payload.len() < 4 << 20 { 19 } else { 12 })?;
    let padding =
        payload.len().saturating_sub(FREE_BYTES).div_ceil(MAX_RATIO).saturating_sub(compressed.len());
    if padding > 0 {
        compressed.extend([SKIPPABLE_FRAME, padding as u32].map(u32::to_le_bytes).concat());
        compressed.resize(compressed.len() + padding, 0);
    }
    Ok(Header::wrap(WHOLE_VERSION, kind, &compressed))
}

/// Checks the header and the checksum of a version-1 file, and decompresses the payload.
pub(super) fn unwrap_container(file: &[u8]) -> Result<(Kind, Vec<u8>)> {
    let header = Header::parse(file)?;
    let compressed = &file[HEADER_BYTES as usize..];
    let kind = header.check(compressed)?;
    let mut payload = Vec::new();
    let most = (FREE_BYTES + MAX_RATIO * compressed.len()).min(MAX_PAYLOAD_BYTES);
    zstd::Decoder::with_buffer(compressed)?
        .take(most as u64 + 1)
        .read_to_end(&mut payload)
        .context("its zstd data is invalid")?;
    ensure!(payload.len() <= most, "it unpacks to more than a file of its size may");
    Ok((kind, payload))
}

struct Header {
    version: u16,
    kind: u16,
    checksum: u32,
}

impl Header {
    /// Returns a header for `body`, followed by it.
    fn wrap(version: u16, kind: Kind, body: &[u8]) -> Vec<u8> {
        let fields = Self::fields(version, kind as u16 + 1);
        [&fields[..], &checksum(&fields, body).to_le_bytes(), body].concat()
    }

    fn parse(file: &[u8]) -> Result<Self> {
        ensure!(file.starts_with(&MAGIC), "not a .reel file: it does not begin with \"REEL\"");
        let mut fields =
            ByteReader(file.get(MAGIC.len()..HEADER_BYTES as usize).context("the file is cut short")?);
        let version = u16::from_le_bytes(fields.take()?);
        ensure!(
            (WHOLE_VERSION..=CHUNKED_VERSION).contains(&version),
            Unsupported(format!(
                "it has format version {version}, and this voxreel reads up to version {CHUNKED_VERSION}; try a newer one"
            ))
        );
        Ok(Self {
            version,
            kind: u16::from_le_bytes(fields.take()?),
            checksum: u32::from_le_bytes(fields.take()?),
        })
    }

    /// Checks the checksum against the bytes that it covers, and returns the kind.
    fn check(&self, body: &[u8]) -> Result<Kind> {
        let Self { version, kind, .. } = *self;
        ensure!(
            self.checksum == checksum(&Self::fields(version, kind), body),
            "the file is damaged or cut short: its checksum is wrong"
        );
        let known = Kind::ALL.iter().find(|&&known| known as u16 + 1 == kind);
        Ok(*known.ok_or_else(|| {
            Unsupported(format!(
                "it holds an asset of kind {kind}, which this voxreel does not know; try a newer one"
            ))
        })?)
    }

    /// The bytes before the checksum.
    fn fields(version: u16, kind: u16) -> Vec<u8> {
        [&MAGIC[..], &version.to_le_bytes(), &kind.to_le_bytes()].concat()
    }
}

fn checksum(fields: &[u8], body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(fields);
    hasher.update(body);
    hasher.finalize()
}
