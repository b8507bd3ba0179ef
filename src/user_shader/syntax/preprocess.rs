//! Follows directives. shaderc's preprocessor would drop the comments that hold defaults, and has no bounds.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{
    expression::{Division, Value, evaluate},
    macros::Macros,
    token::{Place, Token, spell, text_at, tokenize, words},
};
use crate::{files::beside, user_shader::sources::Sources};

const MAX_INCLUDE_DEPTH: usize = 16;
const MAX_TOKENS: usize = 250_000;
const ALWAYS_DEFINED: [&str; 5] = [
    "HW_PERFORMANCE 1",
    "GL_FRAGMENT_PRECISION_HIGH 1",
    "GL_OES_standard_derivatives 1",
    "GL_EXT_shader_texture_lod 1",
    "__FILE__ 0",
];

/// The GLSL that a file is taken to be written in, unless it has a `#version`.
#[derive(Clone, Copy)]
pub enum Dialect {
    WebGl,
    Desktop,
}

/// An `#if` that is still open.
struct Conditional {
    place: Place,
    is_active: bool,
    /// Whether a branch has been taken, or none may be.
    is_settled: bool,
}

struct Preprocessor<'a, 'b> {
    sources: &'a mut Sources<'b>,
    macros: Macros,
    /// The files that have `#pragma once`.
    included_once: Vec<PathBuf>,
    output: Vec<Token>,
}

pub fn preprocess(path: &Path, text: &str, dialect: Dialect, sources: &mut Sources) -> Result<Vec<Token>> {
    let start = Place::start_of(&path.to_string_lossy());
    let mut state =
        Preprocessor { sources, macros: Macros::default(), included_once: vec![], output: vec![] };
    for definition in ALWAYS_DEFINED {
        state.macros.define(&words(definition, &start), &start)?;
    }
    state.set_version(if matches!(dialect, Dialect::WebGl) { "300" } else { "120" }, &start)?;
    state.read(path, text, 0)?;
    state.wrap_main_image_macro()?;
    Ok(state.output)
}

impl Preprocessor<'_, '_> {
    fn set_version(&mut self, number: &str, place: &Place) -> Result<()> {
        self.macros.undefine("GL_ES");
        if ["100", "300", "310", "320"].contains(&number) {
            self.macros.define(&words("GL_ES 1", place), place)?;
        }
        self.macros.define(&words(&format!("__VERSION__ {number}"), place), place)
    }

    /// Code golf makes `mainImage` a macro, which expands where the host calls it.
    fn wrap_main_image_macro(&mut self) -> Result<()> {
        let Some(place) = self.macros.place_of("mainImage").cloned() else { return Ok(()) };
        if !self.output.iter().any(|token| token.is("mainImage")) {
            self.output.extend(words("void mainImage ( out vec4 vxrColor , vec2 vxrPixel )", &place));
            self.emit(&words("{ mainImage ( vxrColor , vxrPixel ) ; }", &place))?;
        }
        Ok(())
    }

    fn read(&mut self, path: &Path, text: &str, depth: usize) -> Result<()> {
        let tokens = tokenize(text, &Place::start_of(&path.to_string_lossy()))?;
        let mut open: Vec<Conditional> = Vec::new();
        let mut rest = &tokens[..];
        while let Some(first) = rest.first() {
            let is_directive = first.is("#");
            let length = rest[1..].iter().position(|next| next.starts_line && (is_directive || next.is("#")));
            let (run, later) = rest.split_at(length.map_or(rest.len(), |length| length + 1));
            rest = later;
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            let (name, line, place) = (text_at(run, 1), run.get(2..).unwrap_or_default(), &first.place);
            match name {
                _ if !is_directive && is_active => self.emit(run)?,
                _ if !is_directive => {}
                "if" | "ifdef" | "ifndef" => {
                    let holds = is_active && self.holds(name, line, place)?;
                    open.push(Conditional {
                        place: place.clone(),
                        is_active: holds,
                        is_settled: holds || !is_active,
                    });
                }
                "elif" | "else" | "endif" => {
                    let last = open.pop().ok_or_else(|| place.error(format!("this #{name} has no #if")))?;
                    if name != "endif" {
                        let is_active =
                            !last.is_settled && (name == "else" || self.holds(name, line, place)?);
                        open.push(Conditional {
                            is_active,
                            is_settled: last.is_settled || is_active,
                            ..last
                        });
                    }
                }
                _ if !is_active => {}
                "include" => self.include(path, line, place, depth)?,
                "pragma" if text_at(line, 0) == "once" => self.included_once.push(path.into()),
                _ => self.directive(name, line, place)?,
            }
        }
        open.pop().map_or(Ok(()), |unclosed| Err(unclosed.place.error("this #if has no #endif")))
    }

    fn emit(&mut self, code: &[Token]) -> Result<()> {
        for mut token in self.macros.expand(code)? {
            if let Some(comment) = &token.default {
                token.default = self.macros.expand_comment(comment, &token.place)?.or(token.default);
            }
            self.output.push(token);
        }
        let Some(excess) = self.output.get(MAX_TOKENS) else { return Ok(()) };
        Err(excess.place.error(format!("the shader is longer than the limit of {MAX_TOKENS} tokens")))
    }

    fn directive(&mut self, name: &str, line: &[Token], place: &Place) -> Result<()> {
        match name {
            "define" => self.macros.define(line, place)?,
            "undef" => self.macros.undefine(text_at(line, 0)),
            "version" => self.set_version(text_at(line, 0), place)?,
            // WebGL's extensions are part of the GLSL that we compile, and errors give the true lines.
            "" | "extension" | "pragma" | "line" => {}
            "error" => return Err(place.error(format!("#error {}", spell(line)))),
            _ => return Err(place.error(format!("there is no directive #{name}"))),
        }
        Ok(())
    }

    fn holds(&mut self, directive: &str, line: &[Token], place: &Place) -> Result<bool> {
        let is_defined = |name: &Token| self.macros.place_of(&name.text).is_some();
        let unreadable = || place.error(format!("cannot read the condition of this #{directive}"));
        if directive.ends_with("def") {
            return Ok(is_defined(line.first().ok_or_else(unreadable)?) == (directive == "ifdef"));
        }
        let (mut resolved, mut rest) = (Vec::new(), line);
        while let Some((first, later)) = rest.split_first() {
            let (name, after) = match later {
                [open, name, close, after @ ..] if open.is("(") && close.is(")") => (Some(name), after),
                [name, after @ ..] => (Some(name), after),
                [] => (None, later),
            };
            let name = name.filter(|_| first.is("defined"));
            resolved
                .push(name.map_or(first.clone(), |name| Token::new(&is_defined(name).to_string(), place)));
            rest = if name.is_some() { after } else { later };
        }
        let value =
            evaluate(&self.macros.expand(&resolved)?, Division::Truncated, &|_| Some(Value::integer(0.0)));
        Ok(value.and_then(|value| value.scalar()).ok_or_else(unreadable)? != 0.0)
    }

    fn include(&mut self, from: &Path, line: &[Token], place: &Place, depth: usize) -> Result<()> {
        let quoted = spell(line);
        let name = quoted.strip_prefix(['"', '<']).and_then(|name| name.strip_suffix(['"', '>']));
        let path = beside(from, name.ok_or_else(|| place.error("#include needs a file's name in quotes"))?);
        if self.included_once.contains(&path) {
            return Ok(());
        }
        if depth >= MAX_INCLUDE_DEPTH {
            let limit = format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(place.error(format!("{limit}: does {quoted} include itself?")));
        }
        let text = self.sources.read(&path).map_err(|error| place.error(format!("{error:#}")))?;
        let missing = || place.error(format!("cannot include {}: there is no such file", path.display()));
        self.read(&path, &text.ok_or_else(missing)?, depth + 1)
    }
}
