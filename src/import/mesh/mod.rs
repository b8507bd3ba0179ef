//! OBJ, PLY, STL and glTF files.

mod builder;
mod gltf;
mod mtl;
mod obj;
mod ply;
mod polygon;
mod stl;
#[cfg(test)]
mod tests;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, Result, ensure};
use glam::Vec4;

use super::bitmap;
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Texture},
};

pub const EXTENSIONS: [&str; 5] = ["obj", "ply", "stl", "gltf", "glb"];

pub struct Options<'a> {
    /// A name, a number or "none". The default is the first.
    pub animation: Option<&'a str>,
    pub fps: f64,
    /// For surfaces whose own texture is not named or not found.
    pub texture: Option<&'a Path>,
    /// Without this, a missing texture is no fault.
    pub needs_colors: bool,
    /// Is told of each other file that the mesh names, before it is read.
    pub on_companion: &'a (dyn Fn(&Path) + Sync),
}

/// What a reader has beside the file's bytes.
struct Source<'a> {
    path: &'a Path,
    options: &'a Options<'a>,
}

impl Source<'_> {
    /// Gives none if it cannot be read and the user has supplied another.
    fn texture(&self, name: &str) -> Result<Option<Texture>> {
        match bitmap::read(&self.companion(name)) {
            Ok(bitmap) => Ok(Some(Texture::new(Arc::new(bitmap)))),
            Err(_) if self.options.texture.is_some() || !self.options.needs_colors => Ok(None),
            Err(error) => Err(error.context("a texture is missing; supply one with --texture")),
        }
    }

    /// Exporters write paths of their own machine, so the bare name is tried too.
    fn companion(&self, name: &str) -> PathBuf {
        let named = files::beside(self.path, name);
        let bare = files::beside(self.path, name.rsplit(['/', '\\']).next().unwrap_or(name));
        let path = if !named.exists() && bare.exists() { bare } else { named };
        (self.options.on_companion)(&path);
        path
    }
}

pub fn parse(bytes: &[u8], path: &Path, options: &Options) -> Result<Mesh> {
    let source = Source { path, options };
    let extension = files::extension(path);
    ensure!(
        options.animation.is_none() || extension.starts_with("gl"),
        "only glTF files have animations to choose from"
    );
    let mut mesh = match extension.as_str() {
        "obj" => obj::parse(bytes, &source),
        "ply" => ply::parse(bytes, &source),
        "stl" => stl::parse(bytes),
        _ => gltf::parse(bytes, &source),
    }?;
    ensure!(!mesh.triangles.is_empty(), "it holds no triangles");
    if let Some(path) = options.texture {
        ensure!(
            mesh.vertices.iter().any(|vertex| vertex.uv.is_finite()),
            "it has no texture coordinates for --texture"
        );
        let texture = Texture::new(Arc::new(bitmap::read(path).context("--texture")?));
        for material in mesh.materials.iter_mut().filter(|material| material.texture.is_none()) {
            *material = MeshMaterial { color: Vec4::ONE, texture: Some(texture.clone()), ..*material };
        }
    }
    Ok(mesh)
}
