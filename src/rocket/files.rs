//! Reads the XML files that Rocket editors save, and reads and writes Rocket's binary `.track` files.
//!
//! A `.track` file is little-endian: a `u32` count of keys, then for each key a `u32` row, an `f32` value and
//! an interpolation byte. Its name is `BASE_TRACK.track`, with special bytes of the track's name escaped as
//! `-XX`.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    str::FromStr,
};

use anyhow::{Context, Result, ensure};
use roxmltree::Node;
use serde::{Deserialize, Serialize};

use super::tracks::{Key, Keys, Tracks};
use crate::files;

const MAX_FILE_BYTES: u64 = 64 << 20;
/// The XML parser is recursive, so nesting is limited. Real files nest four deep.
const MAX_DEPTH: usize = 32;

/// The tracks and the tempo that were read from disk.
#[derive(Default, Serialize, Deserialize)]
pub struct Document {
    pub(super) keys: HashMap<String, Keys>,
    pub beats_per_minute: Option<f64>,
    pub rows_per_beat: Option<f64>,
}

impl Document {
    /// `path` is an XML file, a `.track` file, a folder of `.track` files, or the base of their names.
    pub fn read(path: &Path) -> Result<Self> {
        let read_file = |file: &Path| files::read(file, MAX_FILE_BYTES);
        if path.is_file() && files::extension(path) != "track" {
            return read_file(path)
                .and_then(|bytes| Self::from_xml(&files::decode_text(&bytes)))
                .with_context(|| path.display().to_string());
        }
        let track = |(name, file): (String, PathBuf)| {
            Ok((
                name,
                read_file(&file)
                    .and_then(|bytes| from_track(&bytes))
                    .with_context(|| file.display().to_string())?,
            ))
        };
        let keys: HashMap<_, _> = track_files(path).into_iter().map(track).collect::<Result<_>>()?;
        let cause = if path.exists() {
            "it gives no track, since a track's file is named BASE_TRACK.track"
        } else {
            "there is no such file, and no .track file of that name"
        };
        ensure!(!keys.is_empty(), "{}: {cause}", path.display());
        Ok(Self { keys, ..Self::default() })
    }

    pub(super) fn from_xml(text: &str) -> Result<Self> {
        let mut depth = 0usize;
        for tag in text
            .split('<')
            .skip(1)
            .filter_map(|rest| rest.split('>').next())
            .filter(|tag| !tag.starts_with(['?', '!']))
        {
            depth = if tag.starts_with('/') {
                depth.saturating_sub(1)
            } else {
                depth + usize::from(!tag.ends_with('/'))
            };
            ensure!(depth <= MAX_DEPTH, "its elements nest over {MAX_DEPTH} deep");
        }
        let options =
            roxmltree::ParsingOptions { allow_dtd: !text.contains("<!ENTITY"), ..Default::default() };
        let xml =
            roxmltree::Document::parse_with_options(text.trim_start(), options).context("it is not XML")?;
        let named = |name: &'static str| move |node: &Node| node.tag_name().name().eq_ignore_ascii_case(name);
        let tracks =
            xml.descendants().find(named("tracks")).context("it has no <tracks>, so it is no Rocket file")?;
        let tempo = |name| {
            attribute::<f64>(tracks, name)
                .map(|number| number.filter(|&number| number > 0.0 && number.is_finite()))
        };
        let mut document = Self {
            keys: HashMap::new(),
            beats_per_minute: tempo("beatsPerMin")?,
            rows_per_beat: tempo("rowsPerBeat")?,
        };
        for track in tracks.descendants().filter(named("track")) {
            let keys = document
                .keys
                .entry(track.attribute("name").context("a track has no name")?.into())
                .or_default();
            for node in track.children().filter(named("key")) {
                let key = || {
                    let row = attribute(node, "row")?.context("a key has no row")?;
                    let value = attribute(node, "value")?.context("a key has no value")?;
                    anyhow::Ok((row, Key::new(value, attribute(node, "interpolation")?.unwrap_or(0))?))
                };
                keys.extend([
                    key().with_context(|| format!("line {}", xml.text_pos_at(node.range().start).row))?
                ]);
            }
        }
        Ok(document)
    }
}

/// Parses an attribute, whatever the case of its name. Some editors write decimal commas, following the
/// locale.
fn attribute<T: FromStr>(node: Node, name: &str) -> Result<Option<T>> {
    let text = node
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))
        .map(|attribute| attribute.value());
    text.map(|text| {
        text.trim().replace(',', ".").parse().ok().with_context(|| format!("its {name} cannot be {text:?}"))
    })
    .transpose()
}

pub(super) fn from_track(bytes: &[u8]) -> Result<Keys> {
    let (count, rest) = bytes.split_first_chunk().context("the file is cut short")?;
    let count = u32::from_le_bytes(*count);
    let (keys, remainder) = rest.as_chunks::<9>();
    ensure!(
        count as usize == keys.len() && remainder.is_empty(),
        "it claims {count} keys, but has {} bytes for them",
        rest.len()
    );
    let key = |&[a, b, c, d, value @ .., interpolation]: &[u8; 9]| {
        Ok((u32::from_le_bytes([a, b, c, d]), Key::new(f32::from_le_bytes(value), interpolation)?))
    };
    keys.iter().map(key).collect()
}

/// The folder of the `.track` files that belong to `path`, and the base of their names if `path` implies one.
fn folder_and_base(path: &Path) -> (PathBuf, Option<String>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let base = match files::extension(path).as_str() {
        _ if path.is_dir() => return (path.into(), None),
        "track" => name.split('_').next().unwrap_or_default().into(),
        "rocket" | "xml" => path.file_stem().unwrap_or_default().to_string_lossy(),
        _ => name,
    };
    (path.with_file_name("."), Some(base.into()))
}

/// The track name and the path of each `.track` file that belongs to `path`.
pub fn track_files(path: &Path) -> Vec<(String, PathBuf)> {
    let (folder, base) = folder_and_base(path);
    let track = |file: PathBuf| {
        let stem = file.file_stem()?.to_str().filter(|_| files::extension(&file) == "track")?;
        let name = base.as_ref().map_or(stem.split_once('_').map(|parts| parts.1), |base| {
            stem.strip_prefix(base)?.strip_prefix('_')
        })?;
        Some((percent_encoding::percent_decode_str(&name.replace('-', "%")).decode_utf8_lossy().into(), file))
    };
    folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| track(entry.path())).collect()
}

impl Tracks {
    /// Takes the keys from a document, unless an editor is connected, whose keys are more recent.
    pub fn load(&self, document: Document) {
        let mut state = self.write();
        if !state.is_connected {
            state.keys.extend(document.keys);
        }
    }

    /// Writes the tracks in use as the `.track` files that go with `path`, and returns their folder.
    pub fn save(&self, path: &Path) -> Result<PathBuf> {
        let (folder, base) = folder_and_base(path);
        let state = self.read();
        for name in &state.requested {
            // Rocket does not escape slashes. They are escaped here, so that a name cannot lead out of the
            // folder.
            let escape = |byte: u8| {
                if byte.is_ascii_alphanumeric() || b"._".contains(&byte) {
                    char::from(byte).into()
                } else {
                    format!("-{byte:02X}")
                }
            };
            let new_file = folder.join(format!(
                "{}_{}.track",
                base.as_deref().unwrap_or("sync"),
                name.bytes().map(escape).collect::<String>()
            ));
            let file = track_files(path)
                .into_iter()
                .find(|existing| existing.0 == *name)
                .map_or(new_file, |existing| existing.1);
            let keys = state.keys.get(name).into_iter().flatten();
            let mut bytes = (keys.clone().count() as u32).to_le_bytes().to_vec();
            keys.for_each(|(row, key)| {
                bytes
                    .extend([&row.to_le_bytes()[..], &key.value.to_le_bytes(), &[key.interpolation]].concat())
            });
            files::write_atomically(&file, |out| Ok(out.write_all(&bytes)?))?;
        }
        Ok(folder)
    }
}
