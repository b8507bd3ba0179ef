//! What outlives one run of a script: the user's settings, and what need not be encoded again.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, bail};

use super::{
    error,
    shelf::{self, Shelf},
};
use crate::{
    asset::{Asset, LoadOptions},
    demo::Demo,
    files::{self, Bundle},
    generate::Generator,
    import::{
        text::{self, Font, Text},
        watched::Watched,
    },
    music::Music,
    rocket::Tracks,
};

const MAX_SCRIPT_BYTES: u64 = 64 << 20;

#[derive(Clone, PartialEq)]
pub enum Source {
    File(PathBuf, Box<LoadOptions>),
    Generated(Generator, Option<u32>),
    /// With its size and depth.
    Letters(Text, f32, u32),
}

#[derive(Default)]
pub struct Workshop {
    /// From `--set`.
    pub(super) settings: Vec<(String, String)>,
    /// Those that a Rocket editor fills, if one is followed.
    pub live_tracks: Option<Tracks>,
    /// All that the last run read or tried to, whether or not it failed.
    pub watched: Vec<Watched>,
    assets: Vec<(Source, Arc<Asset>, Vec<Watched>)>,
    pub(super) shelf: Shelf,
    fonts: HashMap<PathBuf, Font>,
    music: Option<(Watched, Arc<Music>)>,
}

impl Workshop {
    pub fn new(settings: Vec<(String, String)>) -> Self {
        Self { settings, ..Self::default() }
    }

    /// Opens a script or an asset. With no path, it is the bundled script or the showcase.
    pub fn open(&mut self, input: Option<&Path>) -> Result<Demo> {
        self.watched.clear();
        self.fonts.clear();
        self.assets.retain(|(.., files)| files.iter().all(Watched::is_current));
        let demo = match input {
            None => {
                let script;
                (self.shelf, script) = Shelf::built_in()?;
                self.read_script(&script).and_then(|source| self.run(&source, &script))?
            }
            Some(path) if files::extension(path) == "rhai" => {
                self.read_script(path).and_then(|source| self.run(&source, path))?
            }
            Some(path) => {
                self.check_settings(path, &[])?;
                Demo::turntable(self.asset(&Source::File(path.into(), Box::default()))?)?
            }
        };
        self.assets.retain(|(_, asset, _)| demo.content.assets.iter().any(|used| Arc::ptr_eq(used, asset)));
        Ok(demo)
    }

    /// Runs a script of the current folder, and gathers all that it loads under the paths that it uses.
    pub fn bundle(script: &Path) -> Result<Bundle> {
        let mut workshop = Self { shelf: Shelf::Recording(Bundle::default()), ..Self::default() };
        workshop.open(Some(script))?.rehearse(1.0)?;
        let Shelf::Recording(bundle) = workshop.shelf else {
            unreachable!("only the built-in script changes the shelf")
        };
        Ok(bundle)
    }

    pub(super) fn watch<'a>(&mut self, path: &'a Path) -> &'a Path {
        self.watched.extend((!matches!(self.shelf, Shelf::Bundled(_))).then(|| Watched::new(path)));
        path
    }

    /// Errors name the file.
    pub(super) fn read<T>(
        &mut self,
        path: &Path,
        max_bytes: u64,
        parse: impl FnOnce(Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        let bundled = self.shelf.take(path, "").transpose()?.map(Vec::from);
        let bytes = bundled
            .map_or_else(|| files::read(self.watch(path), max_bytes), Ok)
            .with_context(|| path.display().to_string())?;
        self.shelf.keep(path, "", || Ok(bytes.clone()))?;
        parse(bytes).with_context(|| path.display().to_string())
    }

    pub(super) fn read_script(&mut self, path: &Path) -> Result<String> {
        self.read(path, MAX_SCRIPT_BYTES, |bytes| Ok(files::decode_text(&bytes)))
    }

    pub(super) fn asset(&mut self, source: &Source) -> Result<Arc<Asset>> {
        if let Some((_, asset, files)) = self.assets.iter().find(|known| known.0 == *source) {
            self.watched.extend_from_slice(files);
            return Ok(asset.clone());
        }
        let first = self.watched.len();
        let asset = Arc::new(match source {
            Source::File(path, options) => self.load(path, options)?,
            Source::Generated(generator, resolution) => Asset::generate(*generator, *resolution)?,
            Source::Letters(text, size, depth) => {
                text.warn_of_missing_letters();
                let name = format!("the text {:?}", text.words);
                Asset::from_clip(name.clone(), &text::extrude(&text.outline(), *size, *depth).context(name)?)?
            }
        });
        self.assets.push((source.clone(), asset.clone(), self.watched[first..].to_vec()));
        Ok(asset)
    }

    fn load(&mut self, path: &Path, options: &LoadOptions) -> Result<Asset> {
        let variant = shelf::variant(options);
        if let Some(reel) = self.shelf.take(path, &variant) {
            return Asset::from_reel(path.display().to_string(), reel?);
        }
        let asset = Asset::load_watched(&[path.into()], options, &mut self.watched)?;
        let is_packed = variant.is_empty() && files::extension(path) == "reel";
        self.shelf.keep(path, &variant, || {
            if is_packed { files::read(path, asset.file_bytes) } else { asset.to_reel() }
        })?;
        Ok(asset)
    }

    pub(super) fn music(&mut self, path: &Path) -> Result<Arc<Music>> {
        let file = Watched::new(self.watch(path));
        let known = self.music.take().filter(|known| known.0 == file);
        let music = known.map_or_else(
            || self.read(path, Music::MAX_FILE_BYTES, Music::decode).map(Arc::new),
            |known| Ok(known.1),
        )?;
        Ok(self.music.insert((file, music)).1.clone())
    }

    /// Each font is read once in a run, however many texts it is in.
    pub(super) fn font(&mut self, path: &Path) -> Result<Font> {
        if !self.fonts.contains_key(path) {
            let font = self.read(path, Font::MAX_FILE_BYTES, Font::parse)?;
            self.fonts.insert(path.into(), font);
        }
        Ok(self.fonts[path].clone())
    }

    /// A setting that nothing asks for is a mistake, which would otherwise go unseen.
    pub(super) fn check_settings(&self, path: &Path, parameters: &[String]) -> Result<()> {
        if let Some((name, _)) = self.settings.iter().find(|(name, _)| !parameters.contains(name)) {
            bail!(
                "{}: --set {name}: there is no param({name:?}, default) in it{}",
                path.display(),
                error::suggestion(name, parameters)
            );
        }
        Ok(())
    }
}
