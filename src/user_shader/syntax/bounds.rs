//! Refuses code that would exhaust the compiler's stack, time or memory.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    declarations::Constants,
    token::{Token, closing, text_at},
};

const MAX_NESTING: usize = 128;
/// The most elements of an array, and the most members of a struct with all that it nests.
pub const MAX_ELEMENTS: usize = 16_384;
/// No length of an array is written with more tokens.
const MAX_LENGTH_TOKENS: usize = 64;

/// Checks that brackets match, which later steps rely on, and that every character is one of GLSL's.
pub fn check_brackets(tokens: &[Token]) -> Result<()> {
    let mut open: Vec<&Token> = Vec::new();
    for token in tokens {
        let (text, place) = (&token.text, &token.place);
        if text.starts_with(|first: char| !first.is_ascii_graphic() || "#\"'`\\$@".contains(first)) {
            let shown: String = text.chars().take(1).flat_map(char::escape_debug).collect();
            return Err(place.error(format!("the character `{shown}` cannot stand outside a comment")));
        } else if token.opens() {
            open.push(token);
            if open.len() > MAX_NESTING {
                return Err(place.error(format!("brackets are nested more than {MAX_NESTING} deep")));
            }
        } else if token.closes() {
            let opener = open.pop().ok_or_else(|| place.error(format!("this `{text}` closes nothing")))?;
            match (&*opener.text, &**text) {
                ("(", ")") | ("[", "]") | ("{", "}") => {}
                ("{", _) => return Err(place.error(format!("this `{text}` closes nothing"))),
                _ => return Err(never_closed(opener)),
            }
        }
    }
    open.pop().map_or(Ok(()), |opener| Err(never_closed(opener)))
}

fn never_closed(opener: &Token) -> anyhow::Error {
    opener.place.error(format!("this `{}` is never closed", opener.text))
}

/// Checks arrays and structs, whose elements glslang visits one by one.
pub fn check_sizes(tokens: &[Token]) -> Result<()> {
    let mut sizes = Sizes { tokens, constants: Constants::default(), structs: HashMap::new() };
    for (index, token) in tokens.iter().enumerate() {
        let before = |count| text_at(tokens, index.wrapping_sub(count));
        let size = match &*token.text {
            "const" => {
                let length = tokens[index..].iter().take(MAX_LENGTH_TOKENS).position(|token| token.is(";"));
                sizes.constants.declare(&tokens[index + 1..=index + length.unwrap_or(0)]);
                continue;
            }
            "[" if before(1) != "]" => {
                sizes.of_type(before(1)).max(sizes.of_type(before(2))) * sizes.lengths(index)
            }
            "{" if before(2) == "struct" => {
                let size = sizes.of_struct(index);
                sizes.structs.insert(before(1), size);
                size
            }
            _ => continue,
        };
        if size > MAX_ELEMENTS as f64 {
            return Err(token
                .place
                .error(format!("an array or a struct is limited to {MAX_ELEMENTS} elements")));
        }
    }
    Ok(())
}

struct Sizes<'a> {
    tokens: &'a [Token],
    constants: Constants,
    structs: HashMap<&'a str, f64>,
}

impl Sizes<'_> {
    fn of_type(&self, name: &str) -> f64 {
        self.structs.get(name).copied().unwrap_or(1.0)
    }

    /// The product of the constants in a row of square brackets.
    fn lengths(&self, mut open: usize) -> f64 {
        let mut product = 1.0;
        while text_at(self.tokens, open) == "[" {
            let near = &self.tokens[..self.tokens.len().min(open + MAX_LENGTH_TOKENS)];
            let Some(close) = closing(near, open) else { break };
            product *= self.constants.number(&near[open + 1..close]).unwrap_or(1.0).max(1.0);
            open = close + 1;
        }
        product
    }

    fn of_struct(&self, open: usize) -> f64 {
        let (mut total, mut element, mut count) = (0.0, 1.0_f64, 1.0);
        for index in open..closing(self.tokens, open).unwrap_or(open) {
            match text_at(self.tokens, index) {
                "[" if !self.tokens[index - 1].is("]") => count *= self.lengths(index),
                "," => (total, count) = (total + element * count, 1.0),
                ";" => (total, element, count) = (total + element * count, 1.0, 1.0),
                name => element = element.max(self.of_type(name)),
            }
        }
        total
    }
}
