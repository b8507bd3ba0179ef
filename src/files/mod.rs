//! Reading and writing users' files with care.

mod atomic;
mod bundle;
mod text;

use std::{
    env,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use indicatif::HumanBytes;

pub use self::{
    atomic::{Draft, check_writable, write_atomically},
    bundle::Bundle,
    text::decode_text,
};

/// Reads a whole file, unless it is larger than `max_bytes`. The caller names the file in errors.
pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let file = File::open(path).context("cannot open it")?;
    let too_large =
        || format!("it is larger than the limit of {} for this kind of file", HumanBytes(max_bytes));
    ensure!(file.metadata()?.len() <= max_bytes, too_large());
    // Pipes and devices state no length.
    let mut bytes = Vec::new();
    file.take(max_bytes + 1).read_to_end(&mut bytes).context("cannot read it")?;
    ensure!(bytes.len() as u64 <= max_bytes, too_large());
    Ok(bytes)
}

/// For a size that a header claims. An allocation that failed would end the process without naming the file.
pub fn check_memory(bytes: u64) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(trial);
    ensure!(fits, "it claims to need {}, and there is not that much memory", HumanBytes(bytes));
    Ok(())
}

/// Where what is slow to make is kept between runs.
pub fn cache_folder() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home =
        || Some(env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    set("VOXREEL_CACHE").or_else(|| {
        Some(set("XDG_CACHE_HOME").or_else(|| set("LOCALAPPDATA")).or_else(in_home)?.join("voxreel"))
    })
}

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file that `name`, written in the file `anchor`, stands for. Backslashes count as separators and
/// letter case is forgiven, so that what was written on Windows travels.
pub fn beside(anchor: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    Path::new(&name).components().fold(anchor.with_file_name(""), |folder, part| {
        let lowercase = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
        let twin = || {
            let names = folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
            names.filter(|name| lowercase(name) == lowercase(part.as_os_str())).min()
        };
        let exact = folder.join(part);
        if exact.exists() { exact } else { twin().map_or(exact, |name| folder.join(name)) }
    })
}
