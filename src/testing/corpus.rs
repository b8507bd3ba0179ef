//! Finds other people's files, which are not in the repository. The tests in `tests/cli` share this module.

use std::path::PathBuf;

/// Returns the path of a file or folder in the corpus of real files that `VOXREEL_CORPUS` names, and panics if
/// it is missing. Mark a test that calls this `#[cfg_attr(not(corpus), ignore = "needs VOXREEL_CORPUS")]`.
#[track_caller]
pub fn corpus(name: &str) -> PathBuf {
    let root = std::env::var_os("VOXREEL_CORPUS").expect("this test needs VOXREEL_CORPUS");
    let path = PathBuf::from(root).join(name);
    let is_there = path.is_file() || path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
    assert!(is_there, "{} is missing or empty: check VOXREEL_CORPUS", path.display());
    path
}
