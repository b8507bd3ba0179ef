//! Script errors as `file:line:column: cause`.

use std::path::Path;

use anyhow::anyhow;
use rhai::{EvalAltResult, Position};

use super::engine::MAX_OPERATIONS;

/// rhai gives an error from a binding the position of its call.
pub type Outcome<T> = Result<T, Box<EvalAltResult>>;

pub fn from_anyhow(error: anyhow::Error) -> Box<EvalAltResult> {
    format!("{error:#}").into()
}

pub fn locate(path: &Path, error: EvalAltResult) -> anyhow::Error {
    let (position, cause) = innermost(error, Position::NONE);
    match position.line() {
        Some(line) => anyhow!("{}:{line}:{}: {cause}", path.display(), position.position().unwrap_or(1)),
        None => anyhow!("{}: {cause}", path.display()),
    }
}

fn innermost(mut error: EvalAltResult, caller: Position) -> (Position, String) {
    let position = error.take_position().or_else(caller);
    let cause = match error {
        EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => return innermost(*inner, position),
        EvalAltResult::ErrorRuntime(message, _) => message.to_string(),
        EvalAltResult::ErrorTooManyOperations(_) => {
            format!("stopped after {MAX_OPERATIONS} operations; is there an endless loop?")
        }
        other => other.to_string(),
    };
    (position, cause)
}

/// Looks a name up, whatever its case. A miss suggests the nearest choice.
pub fn choose<T>(
    what: &str,
    name: &str,
    choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> Outcome<T> {
    let wanted = name.to_lowercase();
    let scored = choices
        .into_iter()
        .map(|(known, value)| (strsim::damerau_levenshtein(known.as_ref(), &wanted), known, value));
    match scored.min_by_key(|choice| choice.0) {
        Some((0, _, value)) => Ok(value),
        Some((_, nearest, _)) => {
            Err(format!("there is no {what} {name:?}; did you mean {:?}?", nearest.as_ref()).into())
        }
        None => Err(format!("there is no {what} {name:?}").into()),
    }
}
