//! Refuses code that would exhaust the compiler's stack, time or memory.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use anyhow::Result;

use super::{
    declarations::Constants,
    token::{Place, Token, closing, is_name, text_at},
};

const MAX_NESTING: usize = 128;
const MAX_CALLS: usize = 4096;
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
            "[" if is_unbounded(tokens, index) => {
                return Err(token.place.error("an array of arrays needs all its lengths, after its name"));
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

/// Whether the `[` at `open` belongs to an array of arrays whose size `Sizes` cannot tell.
fn is_unbounded(tokens: &[Token], open: usize) -> bool {
    let at = |offset| text_at(tokens, open.wrapping_add_signed(offset));
    at(1) == "]" && (at(-1) == "]" || at(2) == "[") || at(-2) == "]" && is_name(at(-1))
}

/// Checks the number of functions, and of pairs of a caller and a callee. glslang compares each pair with all others.
pub fn check_calls(code: &[Token], functions: &HashMap<Arc<str>, Place>) -> Result<()> {
    let (mut pairs, mut caller, mut depth) = (HashSet::new(), 0, 0);
    for (index, token) in code.iter().enumerate() {
        depth += i32::from(token.opens()) - i32::from(token.closes());
        if text_at(code, index + 1) == "(" && functions.contains_key(&token.text) {
            caller = if depth == 0 { index } else { caller };
            pairs.insert((caller, &token.text));
        }
        if pairs.len() > MAX_CALLS {
            let limit = format!("a shader is limited to {MAX_CALLS} functions and calls between them");
            return Err(token.place.error(limit));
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
