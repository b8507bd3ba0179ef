//! The import options, and access to the material libraries, buffers and textures that a mesh file refers to.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::Result;

use crate::{
    files,
    geometry::Texture,
    import::{bitmap, orientation::Up},
};

pub struct Options<'a> {
    /// The glTF animation to import: a name, an index or "none". The default is the first.
    pub animation: Option<&'a str>,
    /// The rate at which the animation is sampled.
    pub fps: f64,
    /// A fallback texture, for materials that name none or whose own is not found.
    pub texture: Option<&'a Path>,
    /// When this is false, a missing texture is not an error.
    pub needs_colors: bool,
    /// The file's vertical axis, if it is not Y.
    pub up: Option<Up>,
    /// Called with the path of each file that the mesh refers to, before that file is read.
    pub on_dependency: &'a (dyn Fn(&Path) + Sync),
}

/// The path of the file that is being parsed, and the import options.
pub struct Source<'a> {
    pub path: &'a Path,
    pub options: &'a Options<'a>,
}

impl Source<'_> {
    /// Loads a texture by name. If it cannot be read, this gives `None` when there is a fallback texture or
    /// colours are not needed, and an error otherwise.
    pub fn texture(&self, name: &str) -> Result<Option<Texture>> {
        match bitmap::read(&self.resolve(name)) {
            Ok(bitmap) => Ok(Some(Texture::new(Arc::new(bitmap)))),
            Err(_) if self.options.texture.is_some() || !self.options.needs_colors => Ok(None),
            Err(error) => Err(error.context("a texture is missing; supply one with --texture")),
        }
    }

    /// Finds a file that the mesh refers to, and reports it to `on_dependency`. Exporters often write paths
    /// from their own machine, so the file name without its folders is tried too.
    pub fn resolve(&self, name: &str) -> PathBuf {
        let named = files::beside(self.path, name);
        let name_only = files::beside(self.path, name.rsplit(['/', '\\']).next().unwrap_or(name));
        let path = if !named.exists() && name_only.exists() { name_only } else { named };
        (self.options.on_dependency)(&path);
        path
    }
}
