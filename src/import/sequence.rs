//! Finds file sequences: numbered files that are the frames of one animation or the slices of one volume.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::files;

/// Lists, in order, the files that a folder or a pattern stands for. The path of a single file gives `None`.
pub fn find(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    if path.is_dir() {
        return list(path, &Pattern::default()).map(Some);
    }
    match Pattern::parse(&lowercase_name(path)) {
        Some(pattern) if !path.exists() => list(path.parent().unwrap_or(Path::new("")), &pattern).map(Some),
        _ => Ok(None),
    }
}

fn extensions() -> Vec<&'static str> {
    [&["vox"][..], &super::mesh::EXTENSIONS, &["tif", "tiff"]].concat()
}

fn list(folder: &Path, pattern: &Pattern) -> Result<Vec<PathBuf>> {
    let directory = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut files = Vec::new();
    for entry in files::read_dir(directory)? {
        let file = folder.join(entry?.file_name());
        let name = lowercase_name(&file);
        // Hidden files include the "._" companions that macOS leaves in archives.
        if extensions().contains(&files::extension(&file).as_str())
            && !name.starts_with('.')
            && pattern.matches(&name)
        {
            files.push(file);
        }
    }
    ensure!(!files.is_empty(), "no file was found there that ends in .{}", extensions().join(", ."));
    files.sort();
    if let Some([a, b]) = sort_numerically(&mut files) {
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
pub fn sort_numerically(files: &mut [PathBuf]) -> Option<[&Path; 2]> {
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

    use anyhow::Context;

    use super::*;

    fn names_found(files: &[&str], query: &str) -> Result<Vec<String>> {
        let folder = tempfile::tempdir()?;
        for file in files {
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
    fn unrelated_models_are_not_taken_for_frames() {
        let error = names_found(&["cat.vox", "dog.vox"], "").unwrap_err().to_string();
        assert!(error.contains("cat.vox") && error.contains("dog.vox"), "{error}");
    }
}
