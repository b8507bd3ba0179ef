//! Imports triangle meshes from OBJ, PLY, STL and glTF files.

mod builder;
mod gltf;
mod mtl;
mod obj;
mod ply;
mod polygon;
mod source;
mod stl;
#[cfg(test)]
mod tests;

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use glam::Vec4;

pub use self::source::Options;
use self::source::Source;
use super::bitmap;
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Texture},
};

pub const EXTENSIONS: [&str; 5] = ["obj", "ply", "stl", "gltf", "glb"];

/// Parses `bytes` in the format that the extension of `path` names. Files that it refers to are looked up
/// beside `path`.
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
    if let Some(up) = options.up {
        let (pose, rotation) = (mesh.pose, up.rotation());
        mesh.pose =
            Box::new(move |frame| pose(frame).into_iter().map(|position| rotation * position).collect());
    }
    Ok(mesh)
}
