//! Works out the type and the default of a uniform or a varying.

use anyhow::Result;

use super::{
    bounds::MAX_ELEMENTS,
    declarations::{Constants, Declarator},
    token::{Token, closing, text_at, tokenize},
    types::Type,
};

/// A default in a comment has at most this many operands and operators outside brackets.
const MAX_TERMS: usize = 16;

impl Declarator<'_> {
    pub fn full_type(&self, constants: &Constants) -> Result<Type> {
        let Token { text: name, place, .. } = self.name;
        let element = Type::named(&self.type_name.text).ok_or_else(|| {
            let supported =
                "only scalars, vectors, matrices, arrays of them and uniform sampler2D are supported";
            place.error(format!("`{name}` has the type `{}`, but {supported}", self.type_name.text))
        })?;
        let length = match self.length {
            None => return Ok(element),
            Some([]) => (self.initializer.and_then(|value| constants.value(value)))
                .map(|value| (value.components.len() / element.components()) as f64),
            Some(length) => constants.number(length),
        };
        let length = length.filter(|length| (1.0..=MAX_ELEMENTS as f64).contains(length));
        let unknown =
            || place.error(format!("the length of `{name}` must be a constant from 1 to {MAX_ELEMENTS}"));
        Ok(element.array(length.ok_or_else(unknown)? as usize))
    }

    /// Without an initialiser or a comment, all components are 0.
    pub fn default(&self, of: Type, constants: &Constants) -> Result<Vec<f64>> {
        let Token { text: name, place, .. } = self.name;
        let value = match (self.initializer, self.comment) {
            (Some(tokens), _) => {
                let unreadable =
                    || place.error(format!("the default of `{name}` must be written as plain numbers"));
                constants.value(tokens).ok_or_else(unreadable)?.components
            }
            (None, Some(comment)) => {
                let tokens = tokenize(comment, place).unwrap_or_default();
                leading_value(&tokens, of, constants).unwrap_or_else(|| {
                    log::warn!(
                        "{place}: the comment gives no default that can be read, so `{name}` starts at 0"
                    );
                    vec![0.0]
                })
            }
            (None, None) => vec![0.0],
        };
        let count = value.len();
        of.construct(&value)
            .ok_or_else(|| place.error(format!("`{name}` is a {of}, but its default has {count} components")))
    }
}

/// The longest expression or list of components at the start of a comment, which prose may follow.
fn leading_value(tokens: &[Token], of: Type, constants: &Constants) -> Option<Vec<f64>> {
    let term_end = |&start: &usize| closing(tokens, start).map(|last| last + 1);
    let ends: Vec<usize> = std::iter::successors(term_end(&0), term_end).take(MAX_TERMS).collect();
    // A factor that cannot be read is not prose.
    let mut ends = ends.into_iter().rev().filter(|&end| !["*", "/"].contains(&text_at(tokens, end)));
    ends.find_map(|end| {
        let bracket = |text| [Token::new(text, &tokens[0].place)];
        let list = || constants.value(&[&bracket("{"), &tokens[..end], &bracket("}")].concat());
        let value = constants.value(&tokens[..end]).or_else(|| list().filter(|_| of.components() > 1));
        Some(value?.components)
    })
}
