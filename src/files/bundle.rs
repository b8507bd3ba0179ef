//! An archive of a script and the files that it loads, appended to a copy of the executable. Numbers are
//! little-endian, and the final length and CRC-32 cover the entries:
//!
//! ```text
//! the player | for each entry: a u32 length and a name, a u64 length and the contents | u64 length | CRC-32 | MAGIC
//! ```

use std::{
    borrow::Cow,
    env,
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
};

use anyhow::{Context, Result};
use indexmap::IndexMap;

const MAGIC: [u8; 12] = *b"voxreel demo";
const TRAILER_BYTES: u64 = 24;

/// The files' contents by name. The first entry is the script.
#[derive(Default)]
pub struct Bundle(pub IndexMap<String, Cow<'static, [u8]>>);

impl Bundle {
    /// Whether a bundle is appended to the running executable.
    pub fn is_appended() -> bool {
        matches!(open_executable(), Ok((_, Some(_))))
    }

    /// Reads the bundle that is appended to the running executable, if there is one.
    pub fn from_executable() -> Result<Option<Self>> {
        let Some((mut file, Some(Trailer { start, length, checksum }))) = open_executable().ok() else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.take(length).read_to_end(&mut bytes)?;
        let bundle = (crc32fast::hash(&bytes) == checksum).then(|| Self::parse(&bytes)).flatten();
        bundle.context("the demo inside this executable is damaged").map(Some)
    }

    fn parse(mut bytes: &[u8]) -> Option<Self> {
        let mut bundle = Self::default();
        while !bytes.is_empty() {
            let length = u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?);
            let name = str::from_utf8(bytes.split_off(..length as usize)?).ok()?;
            let length = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
            bundle.0.insert(name.into(), bytes.split_off(..length as usize)?.to_vec().into());
        }
        (!bundle.0.is_empty()).then_some(bundle)
    }

    /// Writes a copy of the running executable followed by this bundle, which replaces any bundle that it has.
    pub fn write_with_player(&self, out: &mut dyn Write) -> Result<()> {
        let (mut file, trailer) = open_executable().context("cannot read this executable")?;
        file.rewind()?;
        std::io::copy(&mut file.take(trailer.map_or(u64::MAX, |trailer| trailer.start)), out)?;
        let (mut hasher, mut length) = (crc32fast::Hasher::new(), 0);
        for (name, contents) in &self.0 {
            for part in [
                &(name.len() as u32).to_le_bytes(),
                name.as_bytes(),
                &(contents.len() as u64).to_le_bytes(),
                contents,
            ] {
                hasher.update(part);
                out.write_all(part)?;
                length += part.len() as u64;
            }
        }
        Ok(out.write_all(&[&length.to_le_bytes()[..], &hasher.finalize().to_le_bytes(), &MAGIC].concat())?)
    }
}

/// The byte range of a bundle's entries in the executable, and their CRC-32.
struct Trailer {
    start: u64,
    length: u64,
    checksum: u32,
}

/// Opens the running executable, and reads its trailer if it has a bundle.
fn open_executable() -> Result<(File, Option<Trailer>)> {
    let mut file = File::open(env::current_exe()?)?;
    let mut trailer = [0; TRAILER_BYTES as usize];
    let end = file.seek(SeekFrom::End(-(TRAILER_BYTES as i64)))?;
    file.read_exact(&mut trailer)?;
    let length = u64::from_le_bytes(trailer[..8].try_into()?);
    let checksum = u32::from_le_bytes(trailer[8..12].try_into()?);
    Ok((
        file,
        trailer.ends_with(&MAGIC).then(|| Trailer { start: end.saturating_sub(length), length, checksum }),
    ))
}
