//! Finds file sequences: numbered files that are the frames of one animation or the slices of one volume.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{mesh, volume};
use crate::files;

const NO_FRAMES: &str =
    "no numbered .vox files, meshes, point clouds, volumes or .vdb files were found there";

/// Lists, in order, the files that a folder or a pattern stands for. The path of a single file gives `None`.
pub fn find(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    if path.is_dir() {
        return list(path, &Pattern::default()).or_else(|error| blender_cache(path).ok_or(error)).map(Some);
    }
    match Pattern::parse(&lowercase_name(path)) {
        Some(pattern) if !path.exists() => list(path.parent().unwrap_or(Path::new("")), &pattern).map(Some),
        _ => Ok(None),
    }
}

/// Blender keeps a fluid's frames in subfolders. Those with noise are the finer ones.
fn blender_cache(folder: &Path) -> Option<Vec<PathBuf>> {
    let pattern = Pattern::parse("fluid_*.vdb")?;
    ["noise", "data"].iter().find_map(|name| list(&folder.join(name), &pattern).ok())
}

/// Expands folders and patterns into their files. Inputs in alphabetical order are taken to come from a shell's
/// wildcard, which puts `walk_10` before `walk_2`, so they are sorted by number. Any other order is the user's, and
/// is kept.
pub fn expand(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for input in inputs {
        paths
            .extend(find(input).with_context(|| input.display().to_string())?.unwrap_or(vec![input.clone()]));
    }
    if inputs.is_sorted() {
        sort_numerically(&mut paths);
    }
    // Raw volumes can have the frame's number as their extension.
    let kind =
        |path: &Path| volume::format_of(path).trim_start_matches(|c: char| c.is_ascii_digit()).to_owned();
    if let Some(odd) = paths.iter().find(|path| kind(path) != kind(&paths[0])) {
        bail!("{} and {} are different kinds of file", paths[0].display(), odd.display());
    }
    Ok(paths)
}

/// How likely a file is to be a frame. Only the likeliest files of a folder are taken, since the rest tend to be
/// their data files, textures and notes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    /// A raw volume can have any name.
    Unknown,
    RawVolume,
    Volume,
    Model,
}

impl Likelihood {
    fn of(file: &Path) -> Self {
        let extension = files::extension(file);
        match volume::format_of(file).as_str() {
            _ if ["vox", "tif", "tiff"].iter().chain(&mesh::EXTENSIONS).any(|&known| known == extension) => {
                Self::Model
            }
            "raw" | "bin" => Self::RawVolume,
            "png" => Self::Unknown,
            format if format == "vdb" || volume::EXTENSIONS.contains(&format) => Self::Volume,
            _ => Self::Unknown,
        }
    }
}

fn list(folder: &Path, pattern: &Pattern) -> Result<Vec<PathBuf>> {
    let directory = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut files = Vec::new();
    for entry in files::read_dir(directory)? {
        let file = folder.join(entry?.file_name());
        let name = lowercase_name(&file);
        // Hidden files include the "._" companions that macOS leaves in archives.
        if !name.starts_with('.') && pattern.matches(&name) && !file.is_dir() {
            files.push(file);
        }
    }
    let likeliest = files.iter().map(|file| Likelihood::of(file)).max().context(NO_FRAMES)?;
    files.retain(|file| Likelihood::of(file) == likeliest);
    files.sort();
    if let Some([a, b]) = sort_numerically(&mut files) {
        ensure!(likeliest != Likelihood::Unknown, NO_FRAMES);
        bail!(
            "{} and {} are not frames of one numbered sequence; name one file, or a pattern such as walk_%d.vox",
            a.display(),
            b.display()
        );
    }
    Ok(files)
}

/// Sorts files by the numbers in their names. If the names differ in more than their digits, this leaves the
/// order unchanged and returns two that differ.
fn sort_numerically(files: &mut [PathBuf]) -> Option<[&Path; 2]> {
    let without_digits =
        |file: &Path| file.with_file_name(lowercase_name(file).replace(|c: char| c.is_ascii_digit(), ""));
    if let Some(mismatch) = files.iter().position(|file| without_digits(file) != without_digits(&files[0])) {
        return Some([&files[0], &files[mismatch]]);
    }
    files.sort_by_cached_key(|file| {
        let name = lowercase_name(file);
        let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        numbers.map(|digits| digits.parse().unwrap_or(u128::MAX)).collect::<Vec<_>>()
    });
    None
}

fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A file name with one wildcard: `*` for any text, or `%d`, `%04d` or `####` for a number.
#[derive(Default)]
struct Pattern {
    prefix: String,
    suffix: String,
    digits_only: bool,
}

impl Pattern {
    fn parse(name: &str) -> Option<Self> {
        name.match_indices(['*', '#', '%']).rev().find_map(|(at, marker)| {
            let prefix = name[..at].trim_end_matches('#');
            let rest = &name[at + 1..];
            let suffix = match marker {
                "%" => rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix('d')?,
                _ => rest,
            };
            Some(Self { prefix: prefix.into(), suffix: suffix.into(), digits_only: marker != "*" })
        })
    }

    fn matches(&self, name: &str) -> bool {
        let wildcard = name.strip_prefix(&self.prefix).and_then(|rest| rest.strip_suffix(&self.suffix));
        let is_number =
            |wildcard: &str| !wildcard.is_empty() && wildcard.bytes().all(|byte| byte.is_ascii_digit());
        wildcard.is_some_and(|wildcard| !self.digits_only || is_number(wildcard))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn names_found(files: &[&str], query: &str) -> Result<Vec<String>> {
        let folder = tempfile::tempdir()?;
        for file in files {
            fs::create_dir_all(folder.path().join(file).with_file_name(""))?;
            fs::write(folder.path().join(file), "")?;
        }
        let found = find(&folder.path().join(query))?.context("taken for a plain file")?;
        Ok(found.iter().map(|file| file.file_name().unwrap().to_string_lossy().into()).collect())
    }

    #[test]
    fn a_folder_sorts_by_number_whatever_the_case() {
        let files = ["w_10.vox", "W_2.VOX", "w_1.vox", "._w_1.vox", "notes.txt"];
        assert_eq!(names_found(&files, "").unwrap(), ["w_1.vox", "W_2.VOX", "w_10.vox"]);
    }

    #[test]
    fn each_style_of_pattern_picks_one_sequence() {
        let files = ["walk_10.vox", "walk_09.vox", "run_1.vox"];
        for pattern in ["walk_%d.vox", "walk_%02d.vox", "walk_##.vox", "walk*.vox", "walk*"] {
            assert_eq!(names_found(&files, pattern).unwrap(), ["walk_09.vox", "walk_10.vox"], "{pattern}");
        }
    }

    #[test]
    fn a_folder_gives_its_frames_and_not_the_files_beside_them() {
        for (frames, others) in [
            (["a2.mhd", "a10.mhd"], ["a2.raw", "a10.raw"]),
            (["a2.gltf", "a10.gltf"], ["a2.bin", "a2.png"]),
            (["a2.nii.gz", "a10.nii.gz"], ["a2.json", "preview.png"]),
            (["a2.raw", "a10.raw"], ["notes.txt", "a2.png"]),
            (["a.0002.vdb", "a.0010.vdb"], ["a.blend", "a.bin"]),
        ] {
            assert_eq!(names_found(&[frames, others].concat(), "").unwrap(), frames);
        }
        assert_eq!(names_found(&["a2.dat", "a10.dat", "a2.raw"], "a%d.dat").unwrap(), ["a2.dat", "a10.dat"]);
        assert_eq!(names_found(&["a.txt", "b.jpg"], "").unwrap_err().to_string(), NO_FRAMES);
    }

    #[test]
    fn a_blender_cache_gives_its_finest_frames() {
        let files = ["config/config_0001.uni", "data/fluid_data_0001.vdb", "noise/fluid_noise_0001.vdb"];
        assert_eq!(names_found(&files, "").unwrap(), ["fluid_noise_0001.vdb"]);
        assert_eq!(names_found(&files[..2], "").unwrap(), ["fluid_data_0001.vdb"]);
    }

    #[test]
    fn unrelated_models_are_not_taken_for_frames() {
        let error = names_found(&["cat.vox", "dog.vox"], "").unwrap_err().to_string();
        assert!(error.contains("cat.vox") && error.contains("dog.vox"), "{error}");
    }
}
