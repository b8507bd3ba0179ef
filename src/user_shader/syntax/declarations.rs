//! Reads a declaration of variables, such as `vec2 a = vec2(1), b[3];`.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;

use super::{
    expression::{Division, Value, evaluate},
    token::{Token, closing, split_list, text_at},
    types::{Scalar, Type},
};

/// One of the names that a declaration introduces.
pub struct Declarator<'a> {
    pub type_name: &'a Token,
    pub name: &'a Token,
    /// What stands in its square brackets, or in those of the type.
    pub length: Option<&'a [Token]>,
    pub initializer: Option<&'a [Token]>,
    /// The default in a comment behind it, or else behind the whole declaration.
    pub comment: Option<&'a str>,
}

/// Takes the tokens from the type to the `;`.
pub fn declarators(tokens: &[Token]) -> Result<Vec<Declarator<'_>>> {
    let [type_name, .., semicolon] = tokens else { anyhow::bail!("a declaration is cut short") };
    let (shared_length, list) = split_length(&tokens[1..]);
    let mut all = Vec::new();
    for part in split_list(list) {
        let (name, rest) = match part {
            [name, rest @ .., end] if name.is_name() && end.is_any(&[",", ";"]) => (name, rest),
            _ => return Err(part[0].place.error(format!("expected a name before `{}`", part[0].text))),
        };
        let (length, rest) = split_length(rest);
        let initializer = match rest.split_first() {
            None => None,
            Some((equals, value)) if equals.is("=") => Some(value),
            Some((next, _)) if next.is("[") => {
                return Err(next.place.error("an array of arrays is not supported"));
            }
            Some(_) => return Err(name.place.error(format!("expected `;` after `{}`", name.text))),
        };
        let comment = part.iter().chain([semicolon]).find_map(|token| token.default.as_deref());
        all.push(Declarator { type_name, name, length: length.or(shared_length), initializer, comment });
    }
    Ok(all)
}

fn split_length(tokens: &[Token]) -> (Option<&[Token]>, &[Token]) {
    let close = (text_at(tokens, 0) == "[").then(|| closing(tokens, 0)).flatten();
    close.map_or((None, tokens), |close| (Some(&tokens[1..close]), &tokens[close + 1..]))
}

/// The values of those `const` variables that can be evaluated here.
#[derive(Default)]
pub struct Constants(HashMap<Arc<str>, Value>);

impl Constants {
    /// Takes the tokens after `const`. Whatever it cannot read is left to glslang.
    pub fn declare(&mut self, tokens: &[Token]) {
        for declarator in declarators(tokens).unwrap_or_default() {
            let value = Type::named(&declarator.type_name.text).and_then(|of| {
                let components = of.construct(&self.value(declarator.initializer?)?.components)?;
                Some(Value { components, is_integer: of.scalar != Scalar::Float })
            });
            let value = value.filter(|_| declarator.length.is_none());
            self.0.extend(value.map(|value| (declarator.name.text.clone(), value)));
        }
    }

    pub fn value(&self, tokens: &[Token]) -> Option<Value> {
        evaluate(tokens, Division::Truncated, &|name| self.0.get(name).cloned())
    }

    pub fn number(&self, tokens: &[Token]) -> Option<f64> {
        self.value(tokens)?.scalar()
    }
}
