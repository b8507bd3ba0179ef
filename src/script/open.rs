//! Running a script, or wrapping an asset in a turntable, to get a demo.

use std::{path::Path, sync::Arc};

use anyhow::Result;

use super::{
    bindings,
    engine::{
        builder::{DemoBuilder, SharedBuilder},
        compiled::Script,
        context::{AssetSource, ScriptContext},
        error,
        file_source::FileSource,
        imports::Imports,
        sandbox,
    },
};
use crate::{
    demo::Demo,
    files::{self, Bundle},
};

/// A bundle's script is evaluated this many seconds apart, so that most faults in its closures show when bundling.
const BUNDLE_CHECK_STEP: f64 = 1.0;

impl ScriptContext {
    /// Opens a script or an asset. With no path, it opens the script bundled with this executable, or else the showcase.
    pub fn open(&mut self, input: Option<&Path>) -> Result<Demo> {
        if let Some(path) = input {
            return self.open_file(path);
        }
        let script;
        (self.files, script) = FileSource::built_in()?;
        self.reload(|context| context.run_file(&script))
    }

    /// Runs a `.rhai` file. Any other file is loaded as an asset, and put on a turntable.
    pub fn open_file(&mut self, path: &Path) -> Result<Demo> {
        self.reload(|context| {
            if files::extension(path) == "rhai" {
                return context.run_file(path);
            }
            context.check_overrides(path, &[])?;
            Demo::turntable(context.asset(&AssetSource::File(path.into(), Box::default()))?)
        })
    }

    /// Runs a script of the current folder, and gathers all that it loads under the paths that it uses.
    pub fn bundle(script: &Path) -> Result<Bundle> {
        let mut context = Self::default();
        context.files = FileSource::Recording(Bundle::default());
        context.open_file(script)?.dry_run(BUNDLE_CHECK_STEP)?;
        let FileSource::Recording(bundle) = context.files else {
            unreachable!("opening a file does not change where files come from")
        };
        Ok(bundle)
    }

    /// Runs the text of a script. `path` names it in errors, and is where its relative paths start.
    pub fn run(&mut self, source: &str, path: &Path) -> Result<Demo> {
        let shared = SharedBuilder::new(self.live_tracks.clone());
        let engine = Arc::new(engine_for(&shared));
        let locate = |failure: Box<_>| error::locate(&engine, path, *failure);
        let script = Script::compile(&engine, source, path).map_err(locate)?;

        // The bindings reach this context through the builder, so it moves there while the script runs.
        shared.open(DemoBuilder::new(engine.clone(), script.clone(), std::mem::take(self), path));
        let result = script.run(&engine);
        let mut builder = shared.close();
        *self = std::mem::take(&mut builder.context);

        result.map_err(locate)?;
        self.check_overrides(path, &builder.parameters)?;
        builder.into_demo(&shared.sync())
    }

    fn run_file(&mut self, path: &Path) -> Result<Demo> {
        let source = self.read_script(path)?;
        self.run(&source, path)
    }
}

/// A sandboxed engine whose bindings all write to `builder`.
pub(super) fn engine_for(builder: &SharedBuilder) -> rhai::Engine {
    let mut engine = sandbox::new_engine();
    engine.set_module_resolver(Imports::new(builder));
    bindings::register(&mut engine, builder);
    engine
}
