//! Splits one stage's code into its interface, which Vulkan needs declared anew, and the rest.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use anyhow::Result;

use super::{
    bounds,
    declarations::{Constants, Declarator, declarators},
    token::{Place, Token, closing, opening, text_at},
    types::Type,
};

const MAX_VARIABLES: usize = 1024;
const MAX_UNIFORM_COMPONENTS: usize = 4096;
const MAX_VARYING_COMPONENTS: usize = 64;
const PRECISIONS: [&str; 3] = ["lowp", "mediump", "highp"];
const STORAGES: [&str; 6] = ["uniform", "varying", "attribute", "in", "out", "buffer"];
const QUALIFIERS: [&str; 12] = [
    "const",
    "flat",
    "smooth",
    "noperspective",
    "centroid",
    "invariant",
    "precise",
    "readonly",
    "writeonly",
    "coherent",
    "restrict",
    "volatile",
];

/// A uniform, or an input or an output of a stage.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub place: Place,
    pub of: Type,
    pub default: Vec<f64>,
    pub is_flat: bool,
}

#[derive(Default)]
pub struct Program {
    /// The code without the declarations below, and without precisions: everything has the highest.
    pub code: Vec<Token>,
    pub uniforms: Vec<Variable>,
    pub samplers: Vec<Token>,
    pub varyings: Vec<Variable>,
    pub ins: Vec<Variable>,
    pub outs: Vec<Variable>,
    /// Where each function is defined.
    pub functions: HashMap<Arc<str>, Place>,
    /// The names of the global variables that remain in the code.
    pub globals: HashSet<Arc<str>>,
    constants: Constants,
}

impl Program {
    pub fn parse(tokens: &[Token]) -> Result<Self> {
        bounds::check_brackets(tokens)?;
        let tokens = without_precisions(tokens);
        bounds::check_sizes(&tokens)?;
        let mut program = Self::default();
        let (mut start, mut index) = (0, 0);
        while index < tokens.len() {
            let last = closing(&tokens, index).unwrap_or(index);
            if let Some(name) = function_name(&tokens, index).map(|name| &tokens[name]) {
                program.functions.entry(name.text.clone()).or_insert(name.place.clone());
                program.code.extend_from_slice(&tokens[start..=last]);
                start = last + 1;
            } else if tokens[index].is(";") {
                program.declare(&tokens[start..=last])?;
                start = last + 1;
            }
            index = last + 1;
        }
        bounds::check_calls(&program.code, &program.functions)?;
        match tokens[start..].last() {
            Some(last) => {
                Err(last.place.error(format!("the file ends after `{}`, without a `;`", last.text)))
            }
            None => Ok(program),
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.code.iter().any(|token| token.is(name))
    }

    /// Takes a global statement with its `;`.
    fn declare(&mut self, statement: &[Token]) -> Result<()> {
        let (qualifiers, rest) = statement.split_at(qualifier_count(statement));
        let has = |word| qualifiers.iter().any(|qualifier| qualifier.is(word));
        let Some(storage) = qualifiers.iter().find(|qualifier| qualifier.is_any(&STORAGES)) else {
            if has("const") {
                self.constants.declare(rest);
            }
            self.globals.extend(declarators(rest).unwrap_or_default().iter().map(|it| it.name.text.clone()));
            if statement.len() > 1 && !has("invariant") {
                self.code.extend_from_slice(statement);
            }
            return Ok(());
        };
        if storage.is("buffer") || text_at(rest, 1) == "{" {
            let message = format!("`{}` blocks are not supported: declare plain variables", storage.text);
            return Err(storage.place.error(message));
        } else if text_at(rest, 0) == "struct" {
            return Err(storage.place.error(format!("a struct cannot be `{}`", storage.text)));
        } else if rest.len() < 3 {
            return Err(storage.place.error(format!("expected a type and a name after `{}`", storage.text)));
        }
        declarators(rest)?.iter().try_for_each(|declarator| self.add(&storage.text, declarator, has("flat")))
    }

    fn add(&mut self, storage: &str, declarator: &Declarator, is_flat: bool) -> Result<()> {
        let Token { text: name, place, .. } = declarator.name;
        if name.starts_with("gl_") {
            return Err(place.error(format!("`{name}` cannot be declared again")));
        }
        if storage == "uniform" && declarator.type_name.is_any(&["sampler2D", "sampler2DRect"]) {
            self.samplers.push(declarator.name.clone());
            return declarator
                .length
                .map_or(Ok(()), |_| Err(place.error("an array of samplers is not supported")));
        }
        let of = declarator.full_type(&self.constants)?;
        let limit = if storage == "uniform" { MAX_UNIFORM_COMPONENTS } else { MAX_VARYING_COMPONENTS };
        if of.components() > limit {
            return Err(place.error(format!("`{name}` has more than the limit of {limit} components")));
        }
        let list = match storage {
            "uniform" => &mut self.uniforms,
            "varying" => &mut self.varyings,
            "out" => &mut self.outs,
            _ => &mut self.ins,
        };
        if list.len() >= MAX_VARIABLES {
            return Err(place.error(format!("a shader is limited to {MAX_VARIABLES} `{storage}` variables")));
        }
        let default =
            if storage == "uniform" { declarator.default(of, &self.constants)? } else { Vec::new() };
        list.push(Variable { name: name.to_string(), place: place.clone(), of, default, is_flat });
        Ok(())
    }
}

/// If a function's body starts at `brace`, the index of the function's name. Only for a brace at the top level.
pub fn function_name(tokens: &[Token], brace: usize) -> Option<usize> {
    let is_body = text_at(tokens, brace) == "{" && text_at(tokens, brace.wrapping_sub(1)) == ")";
    is_body.then(|| opening(tokens, brace - 1)?.checked_sub(1)).flatten()
}

fn qualifier_count(statement: &[Token]) -> usize {
    let mut count = 0;
    loop {
        count = match &statement[count] {
            word if word.is("layout") && text_at(statement, count + 1) == "(" => {
                closing(statement, count + 1).unwrap_or(count) + 1
            }
            word if word.is_any(&STORAGES) || word.is_any(&QUALIFIERS) => count + 1,
            _ => return count,
        };
    }
}

fn without_precisions(tokens: &[Token]) -> Vec<Token> {
    let (mut kept, mut rest) = (Vec::new(), tokens);
    while let Some((first, later)) = rest.split_first() {
        rest = match later {
            [level, of, end, after @ ..]
                if first.is("precision") && level.is_any(&PRECISIONS) && of.is_name() && end.is(";") =>
            {
                after
            }
            _ => {
                kept.extend((!first.is_any(&PRECISIONS)).then(|| first.clone()));
                later
            }
        };
    }
    kept
}
