//! Script errors as `file:line:column: cause`.

use std::{
    collections::BTreeSet,
    fmt,
    path::{Path, PathBuf},
};

use rhai::{Engine, EvalAltResult};

use super::sandbox::MAX_OPERATIONS;

/// The result of a binding. rhai adds the position of the call to an error.
pub type RhaiResult<T> = Result<T, Box<EvalAltResult>>;

/// A fault in a script, with the place where it was found.
#[derive(Debug, thiserror::Error)]
pub struct ScriptError {
    pub path: PathBuf,
    /// The line and the column, both counted from 1.
    pub position: Option<(usize, usize)>,
    pub cause: String,
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.position {
            Some((line, column)) => write!(f, "{}:{line}:{column}: {}", self.path.display(), self.cause),
            None => write!(f, "{}: {}", self.path.display(), self.cause),
        }
    }
}

pub fn from_anyhow(error: anyhow::Error) -> Box<EvalAltResult> {
    format!("{error:#}").into()
}

/// Unwraps an error that has passed through calls and imports, and keeps the innermost place that it names.
pub fn locate(engine: &Engine, path: &Path, mut error: EvalAltResult) -> ScriptError {
    let (mut file, mut place) = (path.to_owned(), None);
    let cause = loop {
        let position = error.take_position();
        if let Some(line) = position.line() {
            place = Some((file.clone(), Some((line, position.position().unwrap_or(1)))));
        }
        error = match error {
            EvalAltResult::ErrorInFunctionCall(_, source, inner, _)
            | EvalAltResult::ErrorInModule(source, inner, _) => {
                file = if source.is_empty() { file } else { source.into() };
                *inner
            }
            innermost => break describe(engine, innermost),
        };
    };
    let (path, position) = place.unwrap_or((file, None));
    ScriptError { path, position, cause }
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
            // voxreel's functions come first, so that they win a tie with rhai's own.
            let ours = binding_names(engine)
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

/// The names of the functions that the bindings have registered, without rhai's standard library.
pub fn binding_names(engine: &Engine) -> BTreeSet<String> {
    engine
        .collect_fn_metadata(
            None,
            |function| Some(function.metadata.name.trim_start_matches("get$").into()),
            false,
        )
        .into_iter()
        .collect()
}

/// Returns `; did you mean "..."?` with the nearest of the `known` names, or nothing if there are none.
pub fn suggestion(name: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let nearest = known.into_iter().min_by_key(|known| {
        strsim::damerau_levenshtein(&known.as_ref().to_lowercase(), &name.to_lowercase())
    });
    nearest.map_or(String::new(), |nearest| format!("; did you mean {:?}?", nearest.as_ref()))
}

/// Looks a name up in any letter case. `what` says in the error what sort of name it is.
pub fn choose<T>(
    what: &str,
    name: &str,
    choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> RhaiResult<T> {
    let mut others = Vec::new();
    for (known, value) in choices {
        if known.as_ref().eq_ignore_ascii_case(name) {
            return Ok(value);
        }
        others.push(known);
    }
    Err(format!("there is no {what} {name:?}{}", suggestion(name, others)).into())
}
