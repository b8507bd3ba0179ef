//! Compiles a script's shaders and decodes their pictures, but only those that have changed since the last run.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::Result;

use super::ScriptContext;
use crate::{
    asset::Content,
    bitmap::Bitmap,
    import::{bitmap, snapshot::FileSnapshot},
    user_shader::{Files, Role, UserShader},
};

/// All that a shader is made from.
#[derive(Clone, PartialEq)]
pub enum ShaderSource {
    File(PathBuf, Role),
    /// A transition's name and its code.
    BuiltIn(&'static str, &'static str),
}

#[derive(Default)]
pub struct ShaderCache {
    /// Each shader with the files that it was read from, and those that were looked for in vain.
    shaders: Vec<(ShaderSource, Arc<UserShader>, Vec<FileSnapshot>)>,
    textures: Vec<(FileSnapshot, Arc<Bitmap>)>,
}

impl ShaderCache {
    pub fn drop_changed(&mut self) {
        self.shaders.retain(|cached| cached.2.iter().all(FileSnapshot::is_current));
        self.textures.retain(|cached| cached.0.is_current());
    }

    pub fn drop_unused(&mut self, content: &Content) {
        self.shaders.retain(|cached| content.shaders.iter().any(|used| Arc::ptr_eq(used, &cached.1)));
        self.textures.retain(|cached| content.textures.iter().any(|used| Arc::ptr_eq(used, &cached.1)));
    }
}

impl ScriptContext {
    pub fn shader(&mut self, source: &ShaderSource) -> Result<Arc<UserShader>> {
        if let Some((_, shader, files)) = self.shader_cache.shaders.iter().find(|cached| cached.0 == *source)
        {
            self.watched.extend_from_slice(files);
            return Ok(shader.clone());
        }
        let first = self.watched.len();
        let shader = Arc::new(match source {
            ShaderSource::File(path, role) => UserShader::load(path, *role, self)?,
            ShaderSource::BuiltIn(name, code) => UserShader::from_source(name, code, Role::Transition)?,
        });
        self.shader_cache.shaders.push((source.clone(), shader.clone(), self.watched[first..].to_vec()));
        Ok(shader)
    }

    pub fn texture(&mut self, path: &Path) -> Result<Arc<Bitmap>> {
        let file = FileSnapshot::new(self.watch(path));
        if let Some(known) = self.shader_cache.textures.iter().find(|known| known.0 == file) {
            return Ok(known.1.clone());
        }
        let texture = Arc::new(self.read(path, bitmap::MAX_FILE_BYTES, |bytes| bitmap::decode(&bytes))?);
        self.shader_cache.textures.push((file, texture.clone()));
        Ok(texture)
    }
}

impl Files for ScriptContext {
    fn read(&mut self, path: &Path, max_bytes: u64) -> Result<Option<Vec<u8>>> {
        self.has_file(path).then(|| Self::read(self, path, max_bytes, Ok)).transpose()
    }
}
