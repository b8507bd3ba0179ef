//! Output that appears whole or not at all.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::interrupt::{self, CleanupGuard};

/// A hidden folder beside an output file, in which the file is made before it is renamed into place. The folder is
/// removed when this is dropped, or on an interrupt.
pub struct StagingFolder {
    folder: TempDir,
    target: PathBuf,
    _cleanup: CleanupGuard,
}

impl StagingFolder {
    pub fn of(path: &Path) -> Result<Self> {
        ensure!(is_replaceable(path), "it is not a plain file");
        // Symbolic links are resolved first, since a rename would replace the link rather than its target.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let parent = target.parent().context("it is not a file name")?;
        fs::create_dir_all(parent)?;
        let (folder, _cleanup) = interrupt::guard(|| {
            let folder = tempfile::Builder::new()
                .prefix(".voxreel-")
                .tempdir_in(parent)
                .map_err(|error| std::io::Error::from(error.kind()))?;
            let path = folder.path().to_owned();
            Ok((folder, move || drop(fs::remove_dir_all(path))))
        })?;
        Ok(Self { folder, target, _cleanup })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Renames the folder's file `name` to the target, keeping the permissions of any file that it replaces.
    pub fn publish(self, name: &str) -> Result<()> {
        let path = self.folder().join(name);
        File::options().write(true).open(&path)?.sync_all()?;
        if let Ok(earlier) = fs::metadata(&self.target) {
            fs::set_permissions(&path, earlier.permissions())?;
        }
        Ok(fs::rename(path, &self.target)?)
    }
}

/// Whether a rename can put a file at `path`. It cannot replace a folder, a device or a pipe.
fn is_replaceable(path: &Path) -> bool {
    fs::metadata(path).ok().is_none_or(|earlier| earlier.is_file())
}

/// Checks that `path` can be written, so that a long job fails before it begins. This makes any missing folders.
pub fn check_writable(path: &Path) -> Result<()> {
    let is_stream = !is_replaceable(path) && !path.is_dir();
    if is_stream {
        Ok(())
    } else {
        StagingFolder::of(path).map(drop).with_context(|| format!("cannot write {}", path.display()))
    }
}

/// Writes under a temporary name and renames, so a failure leaves any earlier file as it was. Missing folders
/// are made. A device or a pipe cannot be replaced, so it is written directly.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let attempt = || {
        let staging = is_replaceable(path).then(|| StagingFolder::of(path)).transpose()?;
        let mut out = BufWriter::new(File::create(
            staging.as_ref().map_or(path.into(), |staging| staging.folder().join("file")),
        )?);
        write(&mut out)?;
        drop(out.into_inner()?);
        staging.map_or(Ok(()), |staging| staging.publish("file"))
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_atomically(&path, |out| Ok(out.write_all(b"old")?)).unwrap();
        let failure = write_atomically(&path, |out| {
            out.write_all(b"new")?;
            anyhow::bail!("disk full")
        });
        assert!(format!("{:#}", failure.unwrap_err()).ends_with("out.csv: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
