//! The demo under construction while a script runs, and the bindings' shared access to it.

use std::{
    collections::{BTreeSet, HashSet},
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use anyhow::{Context, Result};
use glam::Vec2;
use rhai::{Engine, NativeCallContext};

use super::{
    compiled::Script,
    context::{AssetSource, ScriptContext, ShaderSource},
    error::RhaiResult,
    music_sync::MusicSync,
};
use crate::{
    bitmap::Bitmap,
    demo::Demo,
    files,
    graphic::Graphic,
    import::text::Text,
    rocket::Tracks,
    timeline::{Lifetime, Timeline, Visibility},
};

/// In seconds, for a script with no `duration`, shots or music.
const DEFAULT_DURATION: f64 = 10.0;

/// What an overlay shows. Text is only laid out after the script has run, since `.font()` can follow `text()`.
pub enum OverlayContent {
    Text(Text),
    /// A picture, and its alignment: the point of its width that lies on the overlay's position, from 0 to 1.
    Image(Bitmap, f32),
}

impl OverlayContent {
    fn into_graphic(self) -> Graphic {
        match self {
            Self::Text(text) => {
                text.warn_of_missing_glyphs();
                Graphic::Outline(text.outline())
            }
            Self::Image(bitmap, align) => Graphic::Image(bitmap, Vec2::new(align, 0.5)),
        }
    }
}

/// All the state of one run of a script.
pub struct DemoBuilder {
    pub engine: Arc<Engine>,
    /// Every script file that has been compiled so far. Closures look their functions up in these.
    pub compiled: Vec<Arc<Script>>,
    pub context: ScriptContext,
    pub demo: Demo,
    /// The source of each of the demo's assets, so that loading one twice gives the same asset.
    pub sources: Vec<AssetSource>,
    /// Likewise for its shaders, and for the pictures that they read. The paths are from `FileSource::key`.
    pub shader_sources: Vec<ShaderSource>,
    pub texture_paths: Vec<PathBuf>,
    /// One for each of the timeline's overlays.
    pub overlay_contents: Vec<OverlayContent>,
    /// The index of the shot whose body is running.
    pub shot: Option<usize>,
    /// The shots that have called `ground()`. `None` stands for a call outside any shot.
    pub shots_with_ground: HashSet<Option<usize>>,
    /// The names that `param` has been asked for.
    pub parameters: Vec<String>,
    /// The stack of files that are running: the main script, then each import within it.
    pub scripts: Vec<PathBuf>,
}

impl DemoBuilder {
    pub fn new(engine: Arc<Engine>, script: Arc<Script>, context: ScriptContext, path: &Path) -> Self {
        let demo = Demo {
            name: path.display().to_string(),
            rocket_path: path.with_file_name("sync"),
            ..Demo::default()
        };
        Self {
            engine,
            compiled: vec![script],
            context,
            demo,
            sources: Vec::new(),
            shader_sources: Vec::new(),
            texture_paths: Vec::new(),
            overlay_contents: Vec::new(),
            shot: None,
            shots_with_ground: HashSet::new(),
            parameters: Vec::new(),
            scripts: vec![path.into()],
        }
    }

    /// The script that a call is written in.
    pub fn script_of(&self, call: &NativeCallContext) -> PathBuf {
        call.call_source().map_or(self.scripts[0].clone(), PathBuf::from)
    }

    /// The file that a path in a call stands for.
    pub fn file(&self, call: &NativeCallContext, name: &str) -> PathBuf {
        files::beside(&self.script_of(call), name)
    }

    /// Whether `name`, which stands for the file `path`, looks like a misspelt keyword rather than like a path.
    pub fn is_unknown_word(&mut self, name: &str, path: &Path) -> bool {
        name.is_empty() || !name.contains(['.', '/', '\\']) && !self.context.has_file(path)
    }

    /// The start and the end of the running shot, in the demo's time.
    pub fn shot_time(&self) -> Option<Range<f64>> {
        self.shot.map(|shot| self.demo.timeline.shots[shot].during.clone())
    }

    /// The demo's time that the script's times count from: the start of the running shot, or else 0.
    pub fn origin(&self) -> f64 {
        self.shot_time().map_or(0.0, |during| during.start)
    }

    /// The presence of a new object. One that is made in a shot exists only during that shot.
    pub fn visibility(&self) -> Visibility {
        let lifetime =
            self.shot_time().map_or(Lifetime::ALWAYS, |shot| Lifetime::new(shot.clone(), Some(shot)));
        Visibility { lifetime, ..Visibility::default() }
    }

    /// Finishes the demo once the script has run.
    pub fn into_demo(self, sync: &MusicSync) -> Result<Demo> {
        let mut demo =
            Demo { music: sync.music.clone(), rows_per_second: sync.rows_per_second(), ..self.demo };
        demo.content.graphics = self.overlay_contents.into_iter().map(OverlayContent::into_graphic).collect();
        let timeline = &mut demo.timeline;
        if timeline.duration == 0.0 {
            let last_cut = timeline.shots.iter().map(|shot| shot.during.end).reduce(f64::max);
            timeline.duration =
                last_cut.or(demo.music.as_ref().map(|music| music.seconds())).unwrap_or(DEFAULT_DURATION);
        }
        (timeline.music, timeline.frame_rate) = (demo.music.clone(), demo.fps);
        warn_of_unfed_inputs(timeline);
        timeline.stops.sort_by(f64::total_cmp);
        timeline.stops.dedup();
        timeline.compute_features();
        timeline.fit_overview().context("while framing the scene")?;
        Ok(demo)
    }
}

fn warn_of_unfed_inputs(timeline: &Timeline) {
    let unfed: BTreeSet<_> = timeline
        .shaders()
        .flat_map(|tracks| tracks.unfed_inputs().map(|input| (&tracks.shader.name, input)))
        .collect();
    for (shader, input) in unfed {
        log::warn!(
            "{shader} reads {input}, which is black until .channel({input:?}, source) gives it a source"
        );
    }
}

/// The handle to the builder that each binding holds. The builder is taken out once the script has run, so that
/// closures cannot change the demo while it plays.
#[derive(Clone)]
pub struct SharedBuilder {
    builder: Arc<Mutex<Option<DemoBuilder>>>,
    /// It is apart from the builder, since closures such as `|t| pulse(t)` still read it while the demo plays.
    sync: Arc<RwLock<MusicSync>>,
}

impl SharedBuilder {
    pub fn new(live_tracks: Option<Tracks>) -> Self {
        Self { builder: Arc::default(), sync: Arc::new(MusicSync::new(live_tracks).into()) }
    }

    pub fn open(&self, builder: DemoBuilder) {
        *self.lock() = Some(builder);
    }

    pub fn close(&self) -> DemoBuilder {
        self.lock().take().expect("the builder is open")
    }

    pub fn edit<T>(&self, edit: impl FnOnce(&mut DemoBuilder) -> RhaiResult<T>) -> RhaiResult<T> {
        edit(self.lock().as_mut().ok_or("a closure only computes a value; it cannot change the demo")?)
    }

    /// The demo's time that the caller's times count from. A closure that is called during play carries this as
    /// rhai's tag; while the script runs, the builder knows it.
    pub fn origin(&self, call: &NativeCallContext) -> f64 {
        call.tag()
            .and_then(|tag| tag.as_float().ok())
            .unwrap_or_else(|| self.lock().as_ref().map_or(0.0, DemoBuilder::origin))
    }

    pub fn sync(&self) -> RwLockReadGuard<'_, MusicSync> {
        self.sync.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn edit_sync(&self) -> RhaiResult<RwLockWriteGuard<'_, MusicSync>> {
        self.edit(|_| Ok(self.sync.write().unwrap_or_else(PoisonError::into_inner)))
    }

    fn lock(&self) -> MutexGuard<'_, Option<DemoBuilder>> {
        self.builder.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Registers a rhai function. The `move` closure that implements it captures its own clone of `$builder`.
macro_rules! bind {
    ($engine:ident, $builder:ident, $name:expr, $function:expr) => {{
        let $builder = $builder.clone();
        $engine.register_fn($name, $function);
    }};
}
pub(in crate::script) use bind;
