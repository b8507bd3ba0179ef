//! The steps from an author's text to a `UserShader`.

use std::path::Path;

use anyhow::{Result, ensure};
use shaderc::ShaderKind;

use super::{
    Convention, Role, UserShader,
    convention::style_of,
    glslang::{self, Unit},
    interface::Interface,
    isf::{self, Header},
    rename::rename,
    sources::Sources,
    spirv::{self, Stage},
    syntax::{
        preprocess::{Dialect, preprocess},
        program::Program,
        token::Place,
        types::Type,
    },
    varyings, zero,
};
use crate::files::beside;

pub const VERTEX_EXTENSIONS: [&str; 2] = ["vs", "vert"];
const COMMON: &str = include_str!("../../shaders/user/common.glsl");
const VERTEX: &str = include_str!("../../shaders/user/vertex.glsl");
const VERTEX_EPILOGUE: &str = include_str!("../../shaders/user/vertex_epilogue.glsl");
const FRAGMENT: &str = include_str!("../../shaders/user/fragment.glsl");

pub fn compile(path: &Path, text: &str, role: Role, sources: &mut Sources) -> Result<UserShader> {
    let name = path.to_string_lossy().into_owned();
    let start = Place::start_of(&name);
    let json = isf::find_header(text, &start);
    let dialect = if json.is_some() { Dialect::Desktop } else { Dialect::WebGl };
    let fragment = Program::parse(&preprocess(path, text, dialect, sources)?)?;
    let style = style_of(&name, &fragment, json.is_some(), role)?;
    let (header, vertex) = match json.filter(|_| style.convention == Convention::Isf) {
        Some((json, place)) => (Header::parse(json, &place, path, role)?, read_vertex_shader(path, sources)?),
        None => Default::default(),
    };
    let mut interface = Interface::gather(style.convention, role, &header, [&fragment, &vertex])?;
    let link = varyings::link(&vertex, &fragment)?;

    let shared = format!("#version 450\n{}{COMMON}", interface.declarations());
    let fragment = compile_stage(
        &fragment,
        Unit {
            kind: ShaderKind::Fragment,
            preamble: format!("{shared}{FRAGMENT}{}{}", link.fragment, style.prelude),
            code: Vec::new(),
            epilogue: style.epilogue.into(),
            entry: fragment.functions[style.entry].clone(),
            signature: style.signature,
        },
    )?;
    let own_main = vertex.functions.get("main");
    let (prelude, call) = if own_main.is_some() { (style.prelude, "vxrFn_main();") } else { ("", "") };
    let vertex = compile_stage(
        &vertex,
        Unit {
            kind: ShaderKind::Vertex,
            preamble: format!("{shared}{VERTEX}{}{prelude}", link.vertex),
            code: Vec::new(),
            epilogue: format!("void vxrRun() {{ {call} {} }}\n{VERTEX_EPILOGUE}", link.writes),
            entry: own_main.unwrap_or(&start).clone(),
            signature: "void main()",
        },
    )?;

    for (binding, input) in (1..).zip(&mut interface.inputs) {
        input.is_used = vertex.bindings.contains(&binding) || fragment.bindings.contains(&binding);
    }
    Ok(UserShader {
        name,
        role,
        convention: style.convention,
        uses_mips: vertex.uses_mips || fragment.uses_mips,
        is_pointwise: vertex.is_pointwise && fragment.is_pointwise && header.early_passes.is_empty(),
        vertex: vertex.words,
        fragment: fragment.words,
        uniforms: interface.uniforms,
        inputs: interface.inputs,
        early_passes: header.early_passes,
        block: interface.block,
    })
}

/// Reads the vertex shader beside an ISF file. Without one, the program is empty.
fn read_vertex_shader(fragment: &Path, sources: &mut Sources) -> Result<Program> {
    let stem = fragment.file_stem().unwrap_or_default().to_string_lossy();
    for extension in VERTEX_EXTENSIONS {
        let path = beside(fragment, &format!("{stem}.{extension}"));
        let Some(text) = sources.read(&path)? else { continue };
        let program = Program::parse(&preprocess(&path, &text, Dialect::Desktop, sources)?)?;
        let has_main = program.functions.contains_key("main") || program.code.is_empty();
        ensure!(has_main, "{}:1: a vertex shader needs `void main()`", path.display());
        return Ok(program);
    }
    Ok(Program::default())
}

/// Adapts the program's code, and compiles it as that of `unit`.
fn compile_stage(program: &Program, unit: Unit) -> Result<Stage> {
    let code = rename(&zero::initialize(&program.code), program, &unit.preamble);
    // SPIR-V has no lines. Of what it can be refused for, only a double is easy to find in the source.
    let is_double = |name: &str| name == "double" || name.strip_prefix('d').and_then(Type::named).is_some();
    let double = code.iter().find(|token| is_double(&token.text));
    let place = double.map_or(&unit.entry, |token| &token.place).clone();
    spirv::finish(&glslang::compile(Unit { code, ..unit })?).map_err(|error| place.error(error))
}
