//! The public error type, and the sorting of the crate's own errors into it.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::{
    asset::Kind,
    errors::{InvalidOption, Unsupported},
    files::ReadError,
};

/// The result of a call into voxreel.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// Match on the variant to decide what to do. Each `reason` is a sentence for a person, and its wording can change.
///
/// ```
/// use voxreel::{Asset, Error};
///
/// match Asset::open("missing.vox") {
///     Err(Error::Read { source, .. }) => assert_eq!(source.kind(), std::io::ErrorKind::NotFound),
///     other => panic!("{other:?}"),
/// }
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be opened or read.
    #[error("cannot read {}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file that was asked for, or one that it refers to, such as a glTF buffer.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// A file could not be written. An earlier file of that name is left as it was.
    #[error("cannot write {}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// A file is damaged, uses a feature of its format that voxreel refuses, or is past a limit.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    InvalidFile {
        /// The file, folder or pattern that was asked for.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A file is of a format that voxreel does not read, or is a `.reel` from a later release.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    UnsupportedFormat {
        /// The file.
        path: PathBuf,
        /// Which format or version it has.
        reason: String,
    },
    /// An argument, an option or a setting is out of its range, or does not apply.
    #[error("{reason}")]
    #[non_exhaustive]
    InvalidArgument {
        /// Which one, and what it can be.
        reason: String,
    },
    /// The call is for another kind of asset.
    #[error("this needs an asset of the kind {expected}, not {found}")]
    #[non_exhaustive]
    WrongKind {
        /// The kind that the call is for.
        expected: Kind,
        /// The asset's kind.
        found: Kind,
    },
    /// An asset has no frame of that number.
    #[error("there is no frame {frame}; the asset has {frame_count}, counted from 0")]
    #[non_exhaustive]
    NoSuchFrame {
        /// The number that was asked for.
        frame: usize,
        /// How many frames the asset has.
        frame_count: usize,
    },
    /// An asset is past the limits of a `.reel` file or of the GPU's layout.
    #[error("{reason}")]
    #[non_exhaustive]
    TooLarge {
        /// Which limit it is past.
        reason: String,
    },
    /// A script failed, while it ran or in a closure at some frame. That includes a file that it could not load.
    #[error("{}{}: {reason}", path.display(), position.map_or(String::new(), |(line, column)| format!(":{line}:{column}")))]
    #[non_exhaustive]
    Script {
        /// The file that has the fault: the script itself, or one that it imports.
        path: PathBuf,
        /// The line and the column, both counted from 1, if the fault has a place.
        position: Option<(usize, usize)>,
        /// What went wrong.
        reason: String,
    },
    /// There is no Vulkan driver, or no device that can render, or none that matches the settings.
    #[error("{reason}")]
    #[non_exhaustive]
    NoDevice {
        /// What is missing.
        reason: String,
    },
    /// The GPU failed, or the demo does not fit its memory or its limits.
    #[error("{reason}")]
    #[non_exhaustive]
    Gpu {
        /// What failed.
        reason: String,
    },
}

impl Error {
    /// Sorts a failure to load the asset at `path` by its cause.
    pub(super) fn loading(path: &Path, error: anyhow::Error) -> Self {
        let error = match error.downcast::<ReadError>() {
            Ok(ReadError { path, source, .. }) => return Self::Read { path, source },
            Err(other) => other,
        };
        if error.is::<InvalidOption>() {
            Self::invalid_argument(error)
        } else if error.is::<Unsupported>() {
            Self::UnsupportedFormat { path: path.into(), reason: reason_for(path, &error) }
        } else {
            Self::InvalidFile { path: path.into(), reason: reason_for(path, &error) }
        }
    }

    pub(super) fn writing(path: &Path, error: anyhow::Error) -> Self {
        let source =
            error.downcast().unwrap_or_else(|other| io::Error::other(other.root_cause().to_string()));
        Self::Write { path: path.into(), source }
    }

    pub(super) fn invalid_argument(reason: impl std::fmt::Display) -> Self {
        Self::InvalidArgument { reason: format!("{reason:#}") }
    }

    pub(super) fn too_large(error: anyhow::Error) -> Self {
        Self::TooLarge { reason: format!("{error:#}") }
    }
}

/// The error's whole message, less the path in front, which a variant holds by itself.
pub(super) fn reason_for(path: &Path, error: &anyhow::Error) -> String {
    let message = format!("{error:#}");
    message.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&message).into()
}
