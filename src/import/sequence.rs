//! Numbered files that together make one animation.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};

use crate::files;

/// Lists the frames that a folder or a pattern stands for, in order. A plain file gives `None`.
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
    let here = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut files = Vec::new();
    for entry in fs::read_dir(here).context("cannot list the folder")? {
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

/// Sorts files whose names differ only in their numbers. Otherwise leaves them, and returns two that differ.
pub fn sort_numerically(files: &mut [PathBuf]) -> Option<[&Path; 2]> {
    let words =
        |file: &Path| file.with_file_name(lowercase_name(file).replace(|c: char| c.is_ascii_digit(), ""));
    if let Some(odd) = files.iter().position(|file| words(file) != words(&files[0])) {
        return Some([&files[0], &files[odd]]);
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

/// A file name with a gap: `*` for anything, or `%d`, `%04d` or `####` for a number.
#[derive(Default)]
struct Pattern {
    before: String,
    after: String,
    digits_only: bool,
}

impl Pattern {
    fn parse(name: &str) -> Option<Self> {
        name.match_indices(['*', '#', '%']).rev().find_map(|(at, mark)| {
            let before = name[..at].trim_end_matches('#');
            let rest = &name[at + 1..];
            let after = match mark {
                "%" => rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix('d')?,
                _ => rest,
            };
            Some(Self { before: before.into(), after: after.into(), digits_only: mark != "*" })
        })
    }

    fn matches(&self, name: &str) -> bool {
        let gap = name.strip_prefix(&self.before).and_then(|rest| rest.strip_suffix(&self.after));
        let is_number = |gap: &str| !gap.is_empty() && gap.bytes().all(|byte| byte.is_ascii_digit());
        gap.is_some_and(|gap| !self.digits_only || is_number(gap))
    }
}

#[cfg(test)]
mod tests {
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
