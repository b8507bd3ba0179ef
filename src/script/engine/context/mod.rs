//! The state that outlives one run of a script: where its files come from, the values of `--set`, and caches that
//! spare a reload from encoding anything again.

mod shaders;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result};

use self::shaders::ShaderCache;
pub use self::shaders::ShaderSource;
use super::{
    error,
    file_source::{self, FileSource},
};
use crate::{
    asset::{Asset, LoadOptions},
    demo::Demo,
    errors::InvalidOption,
    files,
    generate::Generator,
    import::{
        panorama,
        snapshot::FileSnapshot,
        text::{self, Font, Text},
    },
    music::Music,
    rocket::Tracks,
    sky::SkyPicture,
};

const MAX_SCRIPT_BYTES: u64 = 64 << 20;

/// All that an asset is made from. It is the key of the cache of assets.
#[derive(Clone, PartialEq)]
pub enum AssetSource {
    File(PathBuf, Box<LoadOptions>),
    /// A generator, and its resolution.
    Generated(Generator, Option<u32>),
    /// Extruded text, with its size and its depth in cells.
    Text(Text, f32, u32),
}

/// An asset of an earlier run, with the files that it was read from.
struct CachedAsset {
    source: AssetSource,
    asset: Arc<Asset>,
    files: Vec<FileSnapshot>,
}

#[derive(Default)]
pub struct ScriptContext {
    /// Values for the script's `param`s, as names and text.
    pub overrides: Vec<(String, String)>,
    /// The tracks that a running Rocket editor fills, if the player follows one.
    pub live_tracks: Option<Tracks>,
    /// Every file that the last run read or tried to read, even if the run failed. A change to one starts a reload.
    pub watched: Vec<FileSnapshot>,
    pub files: FileSource,
    asset_cache: Vec<CachedAsset>,
    fonts: HashMap<PathBuf, Font>,
    music: Option<(FileSnapshot, Arc<Music>)>,
    skies: Vec<(FileSnapshot, Arc<SkyPicture>)>,
    shader_cache: ShaderCache,
}

impl ScriptContext {
    pub fn new(overrides: Vec<(String, String)>) -> Self {
        Self { overrides, ..Self::default() }
    }

    /// Calls `open` with the caches cleared of all that has changed on disk, then drops the assets that its demo does
    /// not use.
    pub fn reload(&mut self, open: impl FnOnce(&mut Self) -> Result<Demo>) -> Result<Demo> {
        self.watched.clear();
        self.fonts.clear();
        self.asset_cache.retain(|cached| cached.files.iter().all(FileSnapshot::is_current));
        self.shader_cache.drop_changed();
        let demo = open(self)?;
        self.shader_cache.drop_unused(&demo.content);
        self.asset_cache
            .retain(|cached| demo.content.assets.iter().any(|used| Arc::ptr_eq(used, &cached.asset)));
        self.skies.retain(|known| demo.content.skies.iter().any(|used| Arc::ptr_eq(used, &known.1)));
        Ok(demo)
    }

    /// Notes that the demo depends on a file. Call it before reading, so that a change in between is not missed.
    pub fn watch<'a>(&mut self, path: &'a Path) -> &'a Path {
        if !matches!(self.files, FileSource::Bundled(_)) {
            self.watched.push(FileSnapshot::new(path));
        }
        path
    }

    /// Whether a file exists, on the disk or in the bundle. One that does not is watched too, since it may appear.
    pub fn has_file(&mut self, path: &Path) -> bool {
        match self.files.bundled(path, "") {
            Some(entry) => entry.is_ok(),
            // Any other failure is reported when the file is read.
            None => self.watch(path).try_exists().unwrap_or(true),
        }
    }

    /// Reads and parses a file, from the disk or the bundle. Errors name the file.
    pub fn read<T>(
        &mut self,
        path: &Path,
        max_bytes: u64,
        parse: impl FnOnce(Vec<u8>) -> Result<T>,
    ) -> Result<T> {
        let bundled = self.files.bundled(path, "").transpose()?.map(Vec::from);
        let bytes = bundled
            .map_or_else(|| files::read(self.watch(path), max_bytes), Ok)
            .with_context(|| path.display().to_string())?;
        self.files.record(path, "", || Ok(bytes.clone()))?;
        parse(bytes).with_context(|| path.display().to_string())
    }

    pub fn read_script(&mut self, path: &Path) -> Result<String> {
        self.read(path, MAX_SCRIPT_BYTES, |bytes| Ok(files::decode_text(&bytes)))
    }

    pub fn asset(&mut self, source: &AssetSource) -> Result<Arc<Asset>> {
        if let Some(cached) = self.asset_cache.iter().find(|cached| cached.source == *source) {
            self.watched.extend_from_slice(&cached.files);
            return Ok(cached.asset.clone());
        }
        let first = self.watched.len();
        let asset = Arc::new(match source {
            AssetSource::File(path, options) => self.load(path, options)?,
            AssetSource::Generated(generator, resolution) => Asset::generate(*generator, *resolution)?,
            AssetSource::Text(text, size, depth) => {
                text.warn_of_missing_glyphs();
                let name = format!("the text {:?}", text.content);
                Asset::from_clip(name.clone(), &text::extrude(&text.outline(), *size, *depth).context(name)?)?
            }
        });
        let files = self.watched[first..].to_vec();
        self.asset_cache.push(CachedAsset { source: source.clone(), asset: asset.clone(), files });
        Ok(asset)
    }

    /// A bundle holds each asset as a `.reel`, so that it starts without encoding anything.
    fn load(&mut self, path: &Path, options: &LoadOptions) -> Result<Asset> {
        let variant = file_source::variant(options);
        if let Some(reel) = self.files.bundled(path, &variant) {
            return Asset::from_reel(path.display().to_string(), reel?);
        }
        let asset = Asset::load_watched(&[path.into()], options, &mut self.watched)?;
        let is_packed = variant.is_empty() && files::extension(path) == "reel";
        self.files.record(path, &variant, || {
            if is_packed { files::read(path, asset.file_bytes) } else { asset.to_reel() }
        })?;
        Ok(asset)
    }

    pub fn music(&mut self, path: &Path) -> Result<Arc<Music>> {
        let file = FileSnapshot::new(self.watch(path));
        let known = self.music.take().filter(|known| known.0 == file);
        let music = known.map_or_else(
            || self.read(path, Music::MAX_FILE_BYTES, Music::decode).map(Arc::new),
            |known| Ok(known.1),
        )?;
        Ok(self.music.insert((file, music)).1.clone())
    }

    /// A sky's picture is decoded again only when its file has changed.
    pub fn sky(&mut self, path: &Path) -> Result<Arc<SkyPicture>> {
        let file = FileSnapshot::new(self.watch(path));
        if let Some(known) = self.skies.iter().find(|known| known.0 == file) {
            return Ok(known.1.clone());
        }
        let panorama = self.read(path, panorama::MAX_FILE_BYTES, |bytes| panorama::decode(&bytes))?;
        let picture = Arc::new(SkyPicture::new(path.display().to_string(), panorama));
        self.skies.push((file, picture.clone()));
        Ok(picture)
    }

    /// Each font is read once in a run, however many texts it is in.
    pub fn font(&mut self, path: &Path) -> Result<Font> {
        if !self.fonts.contains_key(path) {
            let font = self.read(path, Font::MAX_FILE_BYTES, Font::parse)?;
            self.fonts.insert(path.into(), font);
        }
        Ok(self.fonts[path].clone())
    }

    /// Refuses a `--set` that no `param` asked for, since a misspelt name would otherwise go unseen.
    pub fn check_overrides(&self, path: &Path, parameters: &[String]) -> Result<()> {
        if let Some((name, _)) = self.overrides.iter().find(|(name, _)| !parameters.contains(name)) {
            let suggestion = error::suggestion(name, parameters);
            let reason = format!("--set {name}: there is no param({name:?}, default) in it{suggestion}");
            return Err(InvalidOption(reason)).context(path.display().to_string());
        }
        Ok(())
    }
}
