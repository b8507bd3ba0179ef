mod errors;
mod glsl;
mod isf;
mod properties;
mod uniforms;

use std::{
    io::Write,
    path::Path,
    process::{Command, Stdio},
};

use anyhow::Result;
use glam::UVec2;

use super::{Draw, Files, Role, UserShader};
use crate::shader_call::ShaderCall;

const MAIN_IMAGE: &str = "void mainImage(out vec4 color, vec2 pixel) { color = vec4(1); }";

struct InMemory<'a>(&'a [(&'a str, &'a [u8])]);

impl Files for InMemory<'_> {
    fn read(&mut self, path: &Path, _: u64) -> Result<Option<Vec<u8>>> {
        Ok(self.0.iter().find(|(name, _)| Path::new(name) == path).map(|(_, bytes)| bytes.to_vec()))
    }
}

/// Loads the first of some files.
fn load(role: Role, files: &[(&str, &str)]) -> Result<UserShader> {
    let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    UserShader::load(Path::new(files[0].0), role, &mut InMemory(&files))
}

/// Loads a shader, and has spirv-val check both its stages.
fn valid(role: Role, files: &[(&str, &str)]) -> UserShader {
    let shader = load(role, files).unwrap_or_else(|error| panic!("{error}\nin {}", files[0].1));
    for words in [&shader.vertex, &shader.fragment] {
        let mut command = Command::new("spirv-val");
        let mut child =
            command.args(["--target-env", "vulkan1.1", "-"]).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(bytemuck::cast_slice(words)).unwrap();
        assert!(child.wait().unwrap().success(), "{}", files[0].1);
    }
    shader
}

fn effect(source: &str) -> UserShader {
    valid(Role::Effect, &[("a.glsl", source)])
}

fn error(role: Role, files: &[(&str, &str)]) -> String {
    load(role, files).err().unwrap_or_else(|| panic!("this compiles: {:.200}", files[0].1)).to_string()
}

fn defaults(shader: &UserShader) -> Vec<(&str, &[f64])> {
    let own = shader.uniforms.iter().filter(|uniform| uniform.name != "iMouse");
    own.map(|uniform| (&*uniform.name, &*uniform.default)).collect()
}

fn used_inputs(shader: &UserShader) -> Vec<&str> {
    shader.inputs.iter().filter(|input| input.is_used).map(|input| &*input.name).collect()
}

fn call(shader: &UserShader) -> ShaderCall {
    let values = shader.uniforms.iter().map(|uniform| uniform.default.clone()).collect();
    ShaderCall { shader: 0, time: 4.1, frame_rate: 30.0, values, channels: Vec::new() }
}

fn draw(call: &ShaderCall) -> Draw<'_> {
    const INPUT_SIZES: [UVec2; 2] = [UVec2::new(64, 32), UVec2::new(512, 2)];
    let size = UVec2::new(320, 160);
    Draw { call, pass: 0, size, input_sizes: &INPUT_SIZES, progress: 0.25, is_transparent: false, view: None }
}

/// The words of the block from a member on, at the offset that the SPIR-V gives it.
fn member(shader: &UserShader, draw: &Draw, name: &str) -> Vec<u32> {
    use rspirv::{dr::Operand, spirv::Decoration};
    let module = rspirv::dr::load_words(&shader.fragment).unwrap();
    let is_named = |operands: &&[Operand]| match operands {
        [_, _, Operand::LiteralString(member)] => super::rename::original_spelling(member) == name,
        _ => false,
    };
    let named = module.debug_names.iter().map(|it| &it.operands[..]).find(is_named).unwrap();
    let offset = module.annotations.iter().find_map(|it| match &it.operands[..] {
        [of @ .., Operand::Decoration(Decoration::Offset), Operand::LiteralBit32(at)]
            if *of == named[..2] =>
        {
            Some(*at)
        }
        _ => None,
    });
    bytemuck::pod_collect_to_vec(&shader.uniform_bytes(draw)[offset.unwrap() as usize..])
}

fn floats(shader: &UserShader, draw: &Draw, name: &str, count: usize) -> Vec<f32> {
    member(shader, draw, name)[..count].iter().copied().map(f32::from_bits).collect()
}
