//! The shaders that a demo's author writes, compiled to SPIR-V at run time. Nothing here needs a GPU.
//!
//! Every texture and every target has its first row at the bottom, as in OpenGL. So `gl_FragCoord`, `dFdy`,
//! `gl_Position` and texture coordinates all have Y up without any change.
//!
//! A shader has one descriptor set. Binding 0 is its uniform block, and binding `1 + i` is its input `i`. Its vertex
//! shader makes a triangle strip of four vertices from `gl_VertexIndex`.

pub mod built_in;

mod block;
mod compile;
mod convention;
mod glslang;
mod interface;
mod isf;
mod messages;
mod rename;
mod repair;
mod sources;
mod spirv;
mod syntax;
#[cfg(test)]
mod tests;
mod varyings;
mod zero;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, UVec2};

pub use self::syntax::types::Scalar;
use self::{
    block::Block,
    compile::{VERTEX_EXTENSIONS, compile},
    isf::Side,
    sources::Sources,
};
use crate::{files, shader_call::ShaderCall};

/// Vulkan guarantees this many samplers for a stage.
pub const MAX_INPUTS: usize = 16;

/// What a shader is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Effect,
    Transition,
    Sky,
}

/// The convention that a file is written in, which is told from its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    Shadertoy,
    Isf,
    GlTransition,
    Sky,
}

/// Where a shader's files come from: the disk or a bundle.
pub trait Files {
    /// Returns `None` if there is no such file. Errors name the file.
    fn read(&mut self, path: &Path, max_bytes: u64) -> Result<Option<Vec<u8>>>;
}

pub struct UserShader {
    /// The name that messages use: its path, or the name of a built-in transition.
    pub name: String,
    pub role: Role,
    pub convention: Convention,
    /// The SPIR-V of its two stages, whose entry points are `main`. All passes share them.
    pub vertex: Vec<u32>,
    pub fragment: Vec<u32>,
    /// The uniforms that a script can set.
    pub uniforms: Vec<Uniform>,
    pub inputs: Vec<Input>,
    /// The passes before the last. That one always draws the result, at the picture's size.
    pub early_passes: Vec<Pass>,
    /// Whether it may sample a texture at any mip level but the first.
    pub uses_mips: bool,
    /// Whether it has one pass, which samples every texture only at the pixel that it draws.
    pub is_pointwise: bool,
    block: Block,
}

pub struct Uniform {
    pub name: String,
    pub scalar: Scalar,
    /// One for each component: 1 to 4 for a scalar or a vector, and more for a matrix or an array.
    pub default: Vec<f64>,
    /// Whether it follows the time or the size until a script sets it. A call then gives it no components.
    pub is_automatic: bool,
    /// The names of an ISF menu's choices, with their values.
    pub labels: Vec<(String, f64)>,
}

/// A `sampler2D` of the shader.
pub struct Input {
    pub name: String,
    pub default: DefaultSource,
    /// Whether the code refers to it. A Shadertoy shader has all four channels, and seldom uses them all.
    pub is_used: bool,
}

/// What an input reads unless the script says otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DefaultSource {
    Nothing,
    Picture,
    Outgoing,
    /// A picture that an ISF file imports.
    File(PathBuf),
    /// An ISF `audio` or `audioFFT` input, with this many columns, and a row for each channel.
    Wave(u32),
    Spectrum(u32),
    /// What a pass has drawn. A script cannot change this.
    Target(usize),
}

/// A pass that draws into a buffer, which later passes read.
pub struct Pass {
    /// Several passes can have the same target. What a pass without one draws is never seen.
    pub target: Option<usize>,
    pub is_float: bool,
    size: [Side; 2],
}

/// All that the built-in uniforms of one draw are made from.
pub struct Draw<'a> {
    pub call: &'a ShaderCall,
    /// The pass's number from 0, and the size that it draws at.
    pub pass: usize,
    pub size: UVec2,
    /// The size of the texture behind each input.
    pub input_sizes: &'a [UVec2],
    /// A transition's progress.
    pub progress: f32,
    /// Whether the last pass keeps its alpha. Otherwise it writes 1.
    pub is_transparent: bool,
    /// A sky's fragment at `uv`, from 0 to 1, has the direction `view * vec3(uv, 1)`. With `None`, it draws a panorama.
    pub view: Option<Mat3>,
}

impl UserShader {
    /// Reads and compiles a file. An error names the user's file and line.
    pub fn load(path: &Path, role: Role, files: &mut dyn Files) -> Result<Self> {
        ensure!(path.file_name().is_some(), "a shader's path must end in the name of a file");
        let mut sources = Sources::new(Some(files));
        let text =
            sources.read(path)?.with_context(|| format!("{}: there is no such file", path.display()))?;
        let compiled = compile(path, &text, role, &mut sources);
        if compiled.is_err() && VERTEX_EXTENSIONS.contains(&&*files::extension(path)) {
            bail!("{}: this is a vertex shader; give the ISF file of the same name", path.display());
        }
        compiled
    }

    /// Compiles a source that includes no other file.
    pub fn from_source(name: &str, source: &str, role: Role) -> Result<Self> {
        let (path, mut sources) = (Path::new(name), Sources::new(None));
        compile(path, &sources.decode(path, source.as_bytes())?, role, &mut sources)
    }

    /// The size that an early pass draws at, which is at least 1 x 1.
    pub fn pass_size(&self, pass: usize, picture: UVec2, call: &ShaderCall) -> UVec2 {
        let Some(Pass { size, .. }) = self.early_passes.get(pass) else { return picture };
        size.each_ref().map(|side| side.pixels(picture, &self.uniforms, &call.values)).into()
    }

    /// The contents of the uniform block, of at most 16,384 bytes.
    pub fn uniform_bytes(&self, draw: &Draw) -> Vec<u8> {
        self.block.contents(draw, draw.pass >= self.early_passes.len())
    }
}
