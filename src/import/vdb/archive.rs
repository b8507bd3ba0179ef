//! Reads a file's header, lists its grids, and finds their trees.

use anyhow::{Context, Result, bail, ensure};

use super::{
    compression::Compression,
    header::{GridHeader, Metadata},
    input::Input,
    tree::{self, Tree},
    value_type::ValueType,
    values::Storage,
};

const MAGIC: u64 = 0x5644_4220;
/// The first version that can be read, from 2012.
const OLDEST_VERSION: u32 = 220;
/// The version that gave each grid its own compression, and let nodes leave out inactive values.
const NODE_MASK_VERSION: u32 = 222;
/// OpenVDB keeps the versions from this one on for changes that older readers must refuse.
const INCOMPATIBLE_VERSION: u32 = 300;
const UUID_BYTES: u64 = 36;
const MAX_GRIDS: u32 = 1 << 16;

/// Stands between a name and the number that tells grids of one name apart.
const NAME_SEPARATOR: char = '\x1e';

/// An open file.
pub struct Archive {
    input: Input,
    /// Set in files older than `NODE_MASK_VERSION`.
    compression: Option<Compression>,
}

/// A grid in the file's list.
pub struct Entry {
    /// Such as `density`, or `density[1]` if several have that name.
    pub name: String,
    /// Such as `Tree_float_5_4_3`.
    pub tree_type: String,
    /// The name of the grid whose tree this one shares, or nothing.
    parent: String,
    offset: u64,
}

impl Entry {
    /// Whether this is the grid's name, with or without its number.
    pub fn is_named(&self, name: &str) -> bool {
        self.name.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    }

    pub fn value_type(&self) -> Option<ValueType> {
        ValueType::of_tree(&self.tree_type)
    }
}

impl Archive {
    /// Lists the grids, but none after the first that is named `wanted`.
    pub fn open(mut input: Input, wanted: &str) -> Result<(Self, Vec<Entry>)> {
        ensure!(input.u64().ok() == Some(MAGIC), "it is not an OpenVDB file");
        let version = input.u32()?;
        ensure!(
            (OLDEST_VERSION..INCOMPATIBLE_VERSION).contains(&version),
            "it has OpenVDB's file version {version}, and only {OLDEST_VERSION} to {} can be read",
            INCOMPATIBLE_VERSION - 1
        );
        let _library_version = input.u64()?;
        let has_offsets = input.u8()? != 0;
        let compression = if version < NODE_MASK_VERSION {
            Some(Compression::from_flags(input.u8()?.min(1).into())?)
        } else {
            None
        };
        input.skip(UUID_BYTES)?;
        Metadata::read(&mut input)?;
        let mut archive = Self { input, compression };
        let entries = archive.list(has_offsets, wanted)?;
        Ok((archive, entries))
    }

    fn list(&mut self, has_offsets: bool, wanted: &str) -> Result<Vec<Entry>> {
        let count = self.input.u32()?;
        ensure!(count <= MAX_GRIDS, "it is said to have {count} grids, and the limit is {MAX_GRIDS}");
        let mut entries = Vec::new();
        for index in 1..=count {
            let name = self.name()?;
            let tree_type = self.input.string()?.trim_end_matches("_HalfFloat").to_owned();
            let parent = self.name()?;
            let [start, _leaf_values, end] = self.input.words()?;
            let offset = if has_offsets { start } else { self.input.position() };
            let entry = entries.push_mut(Entry { name, tree_type, parent, offset });
            if index == count || entry.is_named(wanted) {
                break;
            } else if has_offsets {
                ensure!(
                    end >= self.input.position(),
                    "it is damaged or unfinished: a grid ends before it starts"
                );
                self.input.seek(end)?;
            } else {
                self.read_past(entry)?;
            }
        }
        Ok(entries)
    }

    fn name(&mut self) -> Result<String> {
        let name = self.input.string()?;
        Ok(name.split_once(NAME_SEPARATOR).map(|(name, number)| format!("{name}[{number}]")).unwrap_or(name))
    }

    /// A file that was written to a stream has no offsets, so the next grid is found by reading this one.
    fn read_past(&mut self, entry: &Entry) -> Result<()> {
        if !entry.parent.is_empty() {
            self.header(entry)?;
        } else if entry.value_type().is_some_and(|value_type| value_type != ValueType::Points) {
            self.tree(entry, &[])?;
        } else {
            bail!(
                "it has no offsets, so the grids after {:?}, a {:?}, cannot be found",
                entry.name,
                entry.tree_type
            );
        }
        Ok(())
    }

    pub fn header(&mut self, entry: &Entry) -> Result<GridHeader> {
        self.input.seek(entry.offset)?;
        GridHeader::read(&mut self.input, self.compression)
    }

    /// Reads the grid's tree, which may belong to another of the `entries`.
    pub fn tree(&mut self, entry: &Entry, entries: &[Entry]) -> Result<Tree> {
        let owner = match entry.parent.as_str() {
            "" => entry,
            parent => entries
                .iter()
                .find(|other| {
                    other.name == parent && other.parent.is_empty() && other.tree_type == entry.tree_type
                })
                .with_context(|| format!("it is an instance of {parent:?}, which is missing"))?,
        };
        let header = self.header(owner)?;
        let storage = Storage {
            value_type: owner.value_type().context("its type is unknown")?,
            compression: header.compression,
            saved_as_half: header.metadata.saved_as_half,
            is_legacy: self.compression.is_some(),
        };
        tree::read(&mut self.input, storage)
    }
}
