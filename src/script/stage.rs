//! What a script builds while it runs.

use std::{
    collections::HashSet,
    ops::Range,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use anyhow::{Context, Result};
use rhai::{Engine, NativeCallContext};

use super::{Workshop, closure::Script, error::Outcome, music::Score, overlays::Drawing, workshop::Source};
use crate::{demo::Demo, files, rocket::Tracks, timeline::Presence};

const DEFAULT_DURATION: f64 = 10.0;

pub struct Stage {
    pub engine: Arc<Engine>,
    /// All that have been read so far, in which closures find their functions.
    pub compiled: Vec<Arc<Script>>,
    pub workshop: Workshop,
    pub demo: Demo,
    /// Where each of the demo's assets came from, so that none is there twice.
    pub sources: Vec<Source>,
    /// What each overlay will show.
    pub drawings: Vec<Drawing>,
    /// The shot whose closure is running.
    pub shot: Option<usize>,
    /// The shots that have named the ground, and none for the demo as a whole.
    pub grounded: HashSet<Option<usize>>,
    /// The names that `param` has been asked for.
    pub parameters: Vec<String>,
    /// The script, and each import that is running within it.
    pub scripts: Vec<PathBuf>,
}

impl Stage {
    pub fn new(engine: Arc<Engine>, script: Arc<Script>, workshop: Workshop, path: &Path) -> Self {
        let demo = Demo {
            name: path.display().to_string(),
            rocket_path: path.with_file_name("sync"),
            ..Demo::default()
        };
        Self {
            engine,
            compiled: vec![script],
            workshop,
            demo,
            sources: Vec::new(),
            drawings: Vec::new(),
            shot: None,
            grounded: HashSet::new(),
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

    pub fn shot_time(&self) -> Option<Range<f64>> {
        self.shot.map(|shot| self.demo.timeline.shots[shot].during.clone())
    }

    /// The demo's time when the script's own is 0.
    pub fn origin(&self) -> f64 {
        self.shot_time().map_or(0.0, |during| during.start)
    }

    /// What is made in a shot is on stage for that shot.
    pub fn presence(&self) -> Presence {
        Presence { during: self.shot_time(), ..Presence::default() }
    }

    pub fn into_demo(self, score: &Score) -> Result<Demo> {
        let mut demo =
            Demo { music: score.music.clone(), rows_per_second: score.rows_per_second(), ..self.demo };
        demo.content.graphics = self.drawings.into_iter().map(Drawing::into_graphic).collect();
        let timeline = &mut demo.timeline;
        if timeline.duration == 0.0 {
            let last_cut = timeline.shots.iter().map(|shot| shot.during.end).reduce(f64::max);
            timeline.duration =
                last_cut.or(demo.music.as_ref().map(|music| music.seconds())).unwrap_or(DEFAULT_DURATION);
        }
        timeline.stops.sort_by(f64::total_cmp);
        timeline.stops.dedup();
        timeline.plan();
        timeline.survey().context("while framing the scene")?;
        Ok(demo)
    }
}

/// The bindings' way to the stage. It is closed once the script has run, so closures cannot change the demo.
#[derive(Clone)]
pub struct SharedStage {
    stage: Arc<Mutex<Option<Stage>>>,
    /// Closures can still read this.
    score: Arc<RwLock<Score>>,
}

impl SharedStage {
    pub fn new(live_tracks: Option<Tracks>) -> Self {
        Self { stage: Arc::default(), score: Arc::new(Score::new(live_tracks).into()) }
    }

    pub fn open(&self, stage: Stage) {
        *self.lock() = Some(stage);
    }

    pub fn close(&self) -> Stage {
        self.lock().take().expect("the stage is open")
    }

    pub fn edit<T>(&self, edit: impl FnOnce(&mut Stage) -> Outcome<T>) -> Outcome<T> {
        edit(self.lock().as_mut().ok_or("a closure only computes a value; it cannot change the demo")?)
    }

    /// The demo's time when the caller's own is 0. A stored closure carries it as its tag.
    pub fn origin(&self, call: &NativeCallContext) -> f64 {
        call.tag()
            .and_then(|tag| tag.as_float().ok())
            .unwrap_or_else(|| self.lock().as_ref().map_or(0.0, Stage::origin))
    }

    pub fn score(&self) -> RwLockReadGuard<'_, Score> {
        self.score.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn edit_score(&self) -> Outcome<RwLockWriteGuard<'_, Score>> {
        self.edit(|_| Ok(self.score.write().unwrap_or_else(PoisonError::into_inner)))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Stage>> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Registers a function whose body has its own handle to the stage, under the same name.
macro_rules! bind {
    ($engine:ident, $stage:ident, $name:expr, $function:expr) => {{
        let $stage = $stage.clone();
        $engine.register_fn($name, $function);
    }};
}
pub(super) use bind;
