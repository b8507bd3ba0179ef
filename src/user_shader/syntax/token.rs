//! Splits GLSL into tokens that remember where they were written.

use std::{fmt, sync::Arc};

use anyhow::{Error, Result, anyhow};

/// glslang's limit for a name or a number.
const MAX_TOKEN_BYTES: usize = 1000;
/// A longer comment is prose.
pub const MAX_DEFAULT_BYTES: usize = 8192;
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "##",
];

/// A line of one of the author's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: Arc<str>,
    pub line: usize,
}

impl Place {
    pub fn start_of(file: &str) -> Self {
        Self { file: file.into(), line: 1 }
    }

    pub fn lines_below(&self, lines: usize) -> Self {
        Self { file: self.file.clone(), line: self.line + lines }
    }

    pub fn error(&self, message: impl fmt::Display) -> Error {
        anyhow!("{self}: {message}")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

#[derive(Clone, Debug)]
pub struct Token {
    pub text: Arc<str>,
    pub place: Place,
    pub starts_line: bool,
    pub follows_space: bool,
    /// Whether it named a macro within that macro's own expansion, after which it is never expanded.
    pub is_final: bool,
    /// What follows the `=` of a comment such as `// = 0.5` behind it.
    pub default: Option<Arc<str>>,
}

impl Token {
    pub fn new(text: &str, place: &Place) -> Self {
        let (text, place) = (text.into(), place.clone());
        Self { text, place, starts_line: false, follows_space: true, is_final: false, default: None }
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&&*self.text)
    }

    pub fn is_name(&self) -> bool {
        is_name(&self.text)
    }

    pub fn opens(&self) -> bool {
        self.is_any(&["(", "[", "{"])
    }

    pub fn closes(&self) -> bool {
        self.is_any(&[")", "]", "}"])
    }
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text.chars().all(is_in_name)
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The text of a token, or nothing past either end.
pub fn text_at(tokens: &[Token], index: usize) -> &str {
    tokens.get(index).map_or("", |token| &token.text)
}

/// Tokens for code of our own, whose words are separated by spaces.
pub fn words(code: &str, place: &Place) -> Vec<Token> {
    code.split(' ').map(|word| Token::new(word, place)).collect()
}

/// Joins tokens as they were written.
pub fn spell(tokens: &[Token]) -> String {
    let spaced = tokens.iter().flat_map(|token| [if token.follows_space { " " } else { "" }, &token.text]);
    spaced.collect::<String>().trim_start().into()
}

/// The index of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    (open..tokens.len()).find(|&index| {
        depth += i32::from(tokens[index].opens()) - i32::from(tokens[index].closes());
        depth <= 0
    })
}

/// The index of the bracket that opens the one at `close`.
pub fn opening(tokens: &[Token], close: usize) -> Option<usize> {
    let mut depth = 0;
    (0..=close).rfind(|&index| {
        depth += i32::from(tokens[index].closes()) - i32::from(tokens[index].opens());
        depth <= 0
    })
}

/// Splits at the commas outside brackets. Each part keeps its comma.
pub fn split_list(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let mut depth = 0;
    tokens.split_inclusive(move |token| {
        depth += i32::from(token.opens()) - i32::from(token.closes());
        depth == 0 && token.is(",")
    })
}

/// Splits a text whose first line is `start`. A character that GLSL lacks becomes a token of its own.
pub fn tokenize(text: &str, start: &Place) -> Result<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut rest, mut place) = (text, start.clone());
    let (mut starts_line, mut follows_space) = (true, true);
    while let Some(first) = rest.chars().next() {
        let length = if let Some(length) = comment_length(rest) {
            let length = length.ok_or_else(|| place.error("this comment is never closed with `*/`"))?;
            if let Some(last) = tokens.last_mut().filter(|last| last.place == place && last.default.is_none())
            {
                last.default = default_in(&rest[..length]).map(Arc::from);
            }
            follows_space = true;
            length
        } else if rest.starts_with("\\\n") {
            2
        } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}' | '\0') {
            starts_line |= first == '\n';
            follows_space = true;
            first.len_utf8()
        } else {
            let length = token_length(rest, first);
            if length > MAX_TOKEN_BYTES {
                return Err(
                    place.error(format!("a word is longer than the limit of {MAX_TOKEN_BYTES} letters"))
                );
            }
            tokens.push(Token { starts_line, follows_space, ..Token::new(&rest[..length], &place) });
            (starts_line, follows_space) = (false, false);
            length
        };
        place.line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

/// If the text starts with a comment, gives its length, or `Some(None)` for one that is never closed.
pub fn comment_length(text: &str) -> Option<Option<usize>> {
    if let Some(body) = text.strip_prefix("/*") {
        return Some(body.find("*/").map(|end| end + 4));
    }
    text.starts_with("//").then(|| {
        let mut line_ends = text.match_indices('\n').map(|(end, _)| end);
        line_ends.find(|&end| !text[..end].ends_with('\\')).or(Some(text.len()))
    })
}

fn default_in(comment: &str) -> Option<&str> {
    let value = comment[2..].trim_end_matches("*/").trim_start().strip_prefix('=')?;
    // A row of equals signs is a ruler.
    (!value.starts_with(['=', '>']) && value.len() <= MAX_DEFAULT_BYTES).then_some(value)
}

fn token_length(text: &str, first: char) -> usize {
    let is_digit = |character: char| character.is_ascii_digit();
    if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) {
        let is_hex = text.starts_with("0x") || text.starts_with("0X");
        let is_sign = |index: usize| !is_hex && text[..index].ends_with(['e', 'E']);
        let mut characters = text.char_indices();
        let end = characters.find(|&(index, next)| {
            !(is_in_name(next) || next == '.' || "+-".contains(next) && is_sign(index))
        });
        end.map_or(text.len(), |(index, _)| index)
    } else if is_in_name(first) {
        text.find(|next| !is_in_name(next)).unwrap_or(text.len())
    } else if first == '"' {
        text[1..].find(['"', '\n']).filter(|&end| text[1 + end..].starts_with('"')).map_or(1, |end| end + 2)
    } else {
        OPERATORS.iter().find(|&&operator| text.starts_with(operator)).map_or(first.len_utf8(), |it| it.len())
    }
}
