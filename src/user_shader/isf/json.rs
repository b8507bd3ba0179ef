//! Finds and reads the JSON at the top of an ISF file, which is often not quite JSON.

use std::fmt::Write;

use anyhow::Result;
use serde_json::{Deserializer, Value};

use crate::user_shader::syntax::token::{Place, comment_length};

const KEYS: [&str; 6] = ["ISFVSN", "INPUTS", "PASSES", "CATEGORIES", "DESCRIPTION", "CREDIT"];

/// Returns the text of the comment that holds the header, and its place.
pub fn find_header<'a>(text: &'a str, start: &Place) -> Option<(&'a str, Place)> {
    let mut offset = 0;
    while let Some(slash) = text[offset..].find('/') {
        offset += slash;
        let length = comment_length(&text[offset..]).unwrap_or(Some(1))?;
        if let Some(body) =
            text[offset..offset + length].strip_prefix("/*").and_then(|it| it.strip_suffix("*/"))
        {
            let json = body.trim_start_matches('*');
            let members = json.trim_start().strip_prefix('{').map(str::trim_start);
            let is_first = || text[..offset].trim_start().is_empty();
            let has_key = || KEYS.iter().any(|key| json.contains(key));
            if members.is_some_and(|members| has_key() || members.starts_with(['"', '}']) && is_first()) {
                return Some((json, start.lines_below(text[..offset].matches('\n').count())));
            }
        }
        offset += length;
    }
    None
}

/// Whatever follows the first value is ignored.
pub fn parse(json: &str, start: &Place) -> Result<Value> {
    let strict = strict_json(json);
    Deserializer::from_str(&strict).into_iter().next().unwrap_or(Ok(Value::Null)).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        start
            .lines_below(error.line().saturating_sub(1))
            .error(format!("the ISF header is not valid JSON: {cause}"))
    })
}

/// Removes comments and spare commas, and mends strings and numbers. Every value stays on its line.
fn strict_json(json: &str) -> String {
    let mut output = String::new();
    // A comma is written only once a value follows it.
    let mut has_comma = false;
    let mut rest = json;
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if let Some(comment) = comment_length(rest) {
            length = comment.unwrap_or(rest.len());
        } else if first == ',' {
            has_comma = true;
        } else if first.is_whitespace() {
            output.push(' ');
        } else {
            if std::mem::take(&mut has_comma) && !"]}".contains(first) {
                output.push(',');
            }
            let is_in_word = |next: char| next.is_ascii_alphanumeric() || "+-.".contains(next);
            if first == '"' {
                length = copy_string(rest, &mut output);
            } else if is_in_word(first) {
                length = rest.find(|next| !is_in_word(next)).unwrap_or(rest.len());
                let word = rest[..length].to_lowercase();
                output += &word.parse::<f64>().map_or(word, |number| number.to_string());
            } else {
                output.push(first);
            }
        }
        output.extend(rest[..length].matches('\n'));
        rest = &rest[length..];
    }
    output
}

/// Copies the string that `text` starts with, and returns its length.
fn copy_string(text: &str, output: &mut String) -> usize {
    output.push('"');
    let mut characters = text.char_indices().skip(1);
    while let Some((index, character)) = characters.next() {
        let after = &text[index + character.len_utf8()..];
        let is_code = || {
            after.starts_with('u') && after.get(1..5).is_some_and(|it| u16::from_str_radix(it, 16).is_ok())
        };
        match character {
            '"' => {
                output.push('"');
                return index + 1;
            }
            '\\' if after.starts_with(['"', '\\', '/', 'b', 'f', 'n', 'r', 't']) || is_code() => {
                output.push('\\');
                output.extend(characters.next().map(|(_, escaped)| escaped));
            }
            '\\' | '\0'..' ' => _ = write!(output, "\\u{:04x}", u32::from(character)),
            _ => output.push(character),
        }
    }
    text.len()
}

/// Reads a number, also from a bool or a string.
pub fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => number.as_f64(),
        Value::Bool(truth) => Some(f64::from(*truth)),
        Value::String(text) => match text.trim().to_lowercase().as_str() {
            "true" | "yes" => Some(1.0),
            "false" | "no" => Some(0.0),
            text => text.parse().ok().filter(|number: &f64| number.is_finite()),
        },
        _ => None,
    }
}

/// The items of a list. Any other value is a list of one, and `null` of none.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}
