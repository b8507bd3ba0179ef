//! Reads files within size limits, writes them atomically, and resolves the paths that one file gives for another.

mod atomic;
mod bundle;
mod text;

use std::{
    env,
    fs::{File, ReadDir},
    io::{self, Read},
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

pub use self::{
    atomic::{StagingFolder, check_writable, write_atomically},
    bundle::Bundle,
    text::decode_text,
};

/// The system could not open or read a file or a folder. The message leaves the path out, since callers put it in front.
#[derive(Debug, thiserror::Error)]
#[error("cannot {action}")]
pub struct ReadError {
    pub path: PathBuf,
    pub source: io::Error,
    action: &'static str,
}

pub fn open(path: &Path) -> Result<File, ReadError> {
    File::open(path).map_err(|source| ReadError { path: path.into(), source, action: "open it" })
}

pub fn read_dir(path: &Path) -> Result<ReadDir, ReadError> {
    path.read_dir().map_err(|source| ReadError { path: path.into(), source, action: "list the folder" })
}

/// Reads a whole file, unless it is larger than `max_bytes`. The caller names the file in errors.
pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let file = open(path)?;
    let too_large =
        || format!("it is larger than the limit of {} for this kind of file", HumanBytes(max_bytes));
    ensure!(file.metadata()?.len() <= max_bytes, too_large());
    // Pipes and devices state no length.
    let mut bytes = Vec::new();
    file.take(max_bytes + 1).read_to_end(&mut bytes).map_err(|source| ReadError {
        path: path.into(),
        source,
        action: "read it",
    })?;
    ensure!(bytes.len() as u64 <= max_bytes, too_large());
    Ok(bytes)
}

/// Checks that a size which a file's header claims can be allocated. A failed allocation would end the process
/// without naming the file.
pub fn check_memory(bytes: u64) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(trial);
    ensure!(fits, "it claims to need {}, and there is not that much memory", HumanBytes(bytes));
    Ok(())
}

/// The folder that keeps baked fields and compiled pipelines between runs.
pub fn cache_folder() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home =
        || Some(env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    set("VOXREEL_CACHE").or_else(|| {
        Some(set("XDG_CACHE_HOME").or_else(|| set("LOCALAPPDATA")).or_else(in_home)?.join("voxreel"))
    })
}

/// A path's extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Resolves a path `name` that is written in the file `anchor`. Backslashes count as separators and
/// letter case is forgiven, so that files that were written on Windows work everywhere.
pub fn beside(anchor: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    Path::new(&name).components().fold(anchor.with_file_name(""), |folder, part| {
        let lowercase = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
        let in_other_case = || {
            let names = folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
            names.filter(|name| lowercase(name) == lowercase(part.as_os_str())).min()
        };
        let exact = folder.join(part);
        if exact.exists() { exact } else { in_other_case().map_or(exact, |name| folder.join(name)) }
    })
}
