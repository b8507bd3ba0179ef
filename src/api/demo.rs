//! Loading a demo.

use std::{
    fmt,
    path::Path,
    sync::{Arc, LazyLock},
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{
    asset::Asset,
    error::{Error, Result, reason_for},
};
use crate::{
    demo,
    errors::InvalidOption,
    files::{self, ReadError},
    scene::{AssetFrame, Scene},
    script::{STACK_BYTES, ScriptContext, ScriptError},
};

/// Scripts and their closures run here, since the caller's threads may have too small a stack for them.
static SCRIPT_THREADS: LazyLock<ThreadPool> = LazyLock::new(|| {
    let threads =
        ThreadPoolBuilder::new().stack_size(STACK_BYTES).thread_name(|index| format!("voxreel {index}"));
    threads.build().expect("the system can start threads")
});

/// A timeline and all the assets that it shows. Loading one needs no GPU.
///
/// A demo never changes, and a clone shares its data.
#[derive(Clone)]
pub struct Demo(pub(super) Arc<demo::Demo>);

impl Demo {
    /// Runs a `.rhai` script, and loads all that it uses. Any other file is opened as an asset, on a
    /// [`turntable`](Self::turntable).
    ///
    /// # Errors
    ///
    /// [`Error::Read`] or [`Error::Script`], and for an asset those of [`Asset::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &[])
    }

    /// Like [`open`](Self::open), with values for the script's `param`s. Each is a name and a text, as for `--set`.
    ///
    /// # Errors
    ///
    /// Those of [`open`](Self::open), and [`Error::InvalidArgument`] for a name that the script does not ask for.
    pub fn open_with(path: impl AsRef<Path>, params: &[(&str, &str)]) -> Result<Self> {
        let path = path.as_ref();
        let overrides = params.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        match SCRIPT_THREADS.install(|| ScriptContext::new(overrides).open_file(path)) {
            Ok(demo) => Ok(Self(Arc::new(demo))),
            Err(error)
                if files::extension(path) != "rhai"
                    || error.is::<ReadError>()
                    || error.is::<InvalidOption>() =>
            {
                Err(Error::loading(path, error))
            }
            Err(error) => Err(script_error(path, error)),
        }
    }

    /// One asset, lit and on the ground, with a camera that circles it.
    pub fn turntable(asset: &Asset) -> Self {
        let demo = demo::Demo::turntable(asset.0.clone());
        Self(Arc::new(demo.expect("a turntable has no closures, so evaluating it cannot fail")))
    }

    /// Its length in seconds. For a turntable, that is one turn.
    pub fn duration(&self) -> f64 {
        self.0.timeline.duration
    }

    /// The width and the height that the script asks for with `resolution`.
    pub fn resolution(&self) -> Option<(u32, u32)> {
        self.0.size.map(Into::into)
    }

    /// The frame rate that the script asks for with `fps`.
    pub fn fps(&self) -> Option<f64> {
        self.0.fps
    }

    pub(super) fn scene_at(&self, time: f64) -> Result<Scene> {
        let scene = SCRIPT_THREADS.install(|| self.0.timeline.scene_at(time));
        scene.map_err(|error| script_error(Path::new(&self.0.name), error))
    }

    pub(super) fn frames_at(
        &self,
        time: f64,
        is_wanted: &(dyn Fn(usize, bool) -> bool + Sync),
    ) -> Vec<AssetFrame> {
        SCRIPT_THREADS.install(|| self.0.timeline.frames_at(time, is_wanted))
    }
}

impl fmt::Debug for Demo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Demo")
            .field("name", &self.0.name)
            .field("duration", &self.duration())
            .finish_non_exhaustive()
    }
}

/// `script` is blamed for a fault that has no place of its own, such as too many lights at once.
fn script_error(script: &Path, error: anyhow::Error) -> Error {
    match error.downcast() {
        Ok(ScriptError { path, position, cause }) => Error::Script { path, position, reason: cause },
        Err(other) => {
            Error::Script { path: script.into(), position: None, reason: reason_for(script, &other) }
        }
    }
}
