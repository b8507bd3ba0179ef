//! Script errors as `file:line:column: cause`.

use std::path::Path;

use anyhow::anyhow;
use rhai::{Engine, EvalAltResult};

use super::engine::MAX_OPERATIONS;

/// rhai gives an error from a binding the position of its call.
pub type Outcome<T> = Result<T, Box<EvalAltResult>>;

pub fn from_anyhow(error: anyhow::Error) -> Box<EvalAltResult> {
    format!("{error:#}").into()
}

/// Names the innermost place that the error has.
pub fn locate(engine: &Engine, path: &Path, mut error: EvalAltResult) -> anyhow::Error {
    let (mut file, mut place) = (path.display().to_string(), None);
    let cause = loop {
        let position = error.take_position();
        if let Some(line) = position.line() {
            place = Some(format!("{file}:{line}:{}", position.position().unwrap_or(1)));
        }
        error = match error {
            EvalAltResult::ErrorInFunctionCall(_, source, inner, _)
            | EvalAltResult::ErrorInModule(source, inner, _) => {
                file = if source.is_empty() { file } else { source };
                *inner
            }
            innermost => break describe(engine, innermost),
        };
    };
    anyhow!("{}: {cause}", place.unwrap_or(file))
}

fn describe(engine: &Engine, error: EvalAltResult) -> String {
    match error {
        EvalAltResult::ErrorRuntime(message, _) => message.to_string(),
        EvalAltResult::ErrorTooManyOperations(_) => {
            format!("stopped after {MAX_OPERATIONS} operations; is there an endless loop?")
        }
        EvalAltResult::ErrorStackOverflow(_) => {
            "functions call each other too deeply; is there an endless recursion?".into()
        }
        EvalAltResult::ErrorFunctionNotFound(signature, _) => {
            missing_function(engine, &signature.replace("&str | ImmutableString | String", "string"))
        }
        other => other.to_string(),
    }
}

/// `signature` is a name, and the types that it was called with in brackets.
fn missing_function(engine: &Engine, signature: &str) -> String {
    let (name, given) = signature.split_once(" (").unwrap_or((signature, ")"));
    let receiver = given.split([',', ')']).next().unwrap_or_default();
    let known = engine.collect_fn_metadata(None, |function| Some(function.metadata.name.to_string()), true);
    match known.iter().any(|known| known == name) {
        true => format!("{name} cannot be called with ({given}"),
        false => {
            // Ours come first, so that they win a tie with rhai's own.
            let ours = super::engine::functions(engine)
                .into_iter()
                .chain(known)
                .filter(|known| known.chars().all(|c| c.is_alphanumeric() || c == '_'));
            let what = if receiver.starts_with(char::is_uppercase) {
                format!("{receiver} has no method")
            } else {
                "there is no function".into()
            };
            format!("{what} {name:?}{}", suggestion(name, ours))
        }
    }
}

/// Offers the nearest of `known`, if there is any, as the end of a sentence.
pub fn suggestion(name: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let nearest = known.into_iter().min_by_key(|known| {
        strsim::damerau_levenshtein(&known.as_ref().to_lowercase(), &name.to_lowercase())
    });
    nearest.map_or(String::new(), |nearest| format!("; did you mean {:?}?", nearest.as_ref()))
}

/// Looks a name up, whatever its case.
pub fn choose<T>(
    what: &str,
    name: &str,
    choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> Outcome<T> {
    let mut others = Vec::new();
    for (known, value) in choices {
        if known.as_ref().eq_ignore_ascii_case(name) {
            return Ok(value);
        }
        others.push(known);
    }
    Err(format!("there is no {what} {name:?}{}", suggestion(name, others)).into())
}
