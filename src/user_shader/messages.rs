//! Rewords glslang's messages for an author.

use super::{rename::original_spelling, syntax::types::Type};

/// The words in glslang's names of types that mean nothing to an author.
const NOISE: [&str; 9] = ["in", "out", "inout", "temp", "global", "highp", "uniform", "const", "smooth"];

/// Takes a message of the form `'subject' : complaint`, and the token that it is about, after the one before that.
pub fn plain_words(message: &str, [before, token]: [&str; 2]) -> String {
    let parts = message.strip_prefix('\'').and_then(|rest| rest.split_once("' : "));
    let (subject, complaint) = parts.unwrap_or(("", message));
    let complaint = complaint.trim();
    original_spelling(&if complaint.starts_with("syntax error")
        && Type::named(before).is_some()
        && is_word(token)
    {
        format!("`{token}` is a keyword, so it cannot be a name")
    } else if complaint.starts_with("syntax error") {
        let hint = if complaint.ends_with("SEMICOLON") { ": is a `;` missing before it?" } else { "" };
        format!("syntax error at `{token}`{hint}")
    } else if complaint.starts_with("memory exhausted") {
        "the code is nested too deeply".into()
    } else if complaint.contains("can't modify a uniform") {
        "a uniform cannot be changed: copy it to a variable".into()
    } else if complaint.starts_with("no matching overloaded") && original_spelling(subject).starts_with("tex")
    {
        format!(
            "`{subject}` cannot take these arguments. Every input is a 2D texture, never a cube map or a volume"
        )
    } else if subject.is_empty() || subject == "assign" {
        with_plain_types(complaint)
    } else {
        format!("`{subject}`: {}", with_plain_types(complaint))
    })
}

fn is_word(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic())
}

/// glslang quotes a type with all its qualifiers.
fn with_plain_types(complaint: &str) -> String {
    if complaint.matches('\'').count() % 2 == 1 {
        return complaint.into();
    }
    let plain = |quoted: &str| {
        let unlaid =
            quoted.strip_prefix("layout(").and_then(|rest| rest.split_once(')')).map_or(quoted, |it| it.1);
        let words: Vec<_> = unlaid.split_whitespace().filter(|word| !NOISE.contains(word)).collect();
        format!("`{}`", words.join(" "))
    };
    let parts = complaint.split('\'').enumerate();
    parts.map(|(index, part)| if index % 2 == 1 { plain(part) } else { part.into() }).collect()
}
