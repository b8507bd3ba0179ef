//! The first bytes of a `.reel` file, which are alike in every version.

use anyhow::{Context, Result, ensure};

use crate::{asset::Kind, choice::Choice, codec::ByteReader, errors::Unsupported};

const MAGIC: [u8; 4] = *b"REEL";
/// The version whose body is one zstd payload. All kinds but voxels are still written in it.
pub const WHOLE_VERSION: u16 = 1;
/// The version whose body is an index and chunks.
pub const CHUNKED_VERSION: u16 = 2;
/// The magic (4 bytes), the version (2), the kind (2, counted from 1), and a CRC-32 (4).
pub const HEADER_BYTES: u32 = 12;

pub struct Header {
    pub version: u16,
    kind: u16,
    checksum: u32,
}

impl Header {
    /// Returns a header for `body`, followed by it.
    pub fn wrap(version: u16, kind: Kind, body: &[u8]) -> Vec<u8> {
        let fields = Self::fields(version, kind as u16 + 1);
        [&fields[..], &checksum(&fields, body).to_le_bytes(), body].concat()
    }

    pub fn parse(file: &[u8]) -> Result<Self> {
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
    pub fn check(&self, body: &[u8]) -> Result<Kind> {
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
