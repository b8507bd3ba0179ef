//! Adapts code that older compilers took and glslang does not. Only glslang knows the types, so its errors guide this.

use super::{
    rename::FUNCTION,
    syntax::{
        program::function_name,
        token::{Token, closing, opening, text_at},
        types::Type,
    },
};

/// Tries to mend the error at the token `at`, and tells whether that changed anything. No token moves.
pub fn repair(code: &mut [Token], at: usize, message: &str) -> bool {
    if message.contains("overloaded functions must have the same") || message.contains("already has a body") {
        replace_built_in(code, at).is_some()
    } else if message.contains("no matching overloaded function") {
        call_built_in(code, at).is_some()
    } else if message.contains("global const initializers must be constant") {
        drop_const(code, at).is_some()
    } else {
        false
    }
}

/// The index of the name before the brackets that end at `close`.
fn name_before(code: &[Token], close: usize) -> Option<usize> {
    (text_at(code, close) == ")").then(|| opening(code, close)?.checked_sub(1)).flatten()
}

/// If a function is declared at `name`, the types of its parameters.
fn parameters(code: &[Token], name: usize) -> Option<Vec<&str>> {
    let is_type = |token: &&Token| Type::named(&token.text).is_some() || token.is("sampler2D");
    let returns = code.get(name.checked_sub(1)?).filter(|token| !token.is_any(&["return", "else"]));
    returns.filter(|token| token.is_name() || token.is("]"))?;
    Some(code[name..closing(code, name + 1)?].iter().filter(is_type).map(|token| &*token.text).collect())
}

/// The author defines a function that is built in, such as `round`. From there on, the name means the author's.
fn replace_built_in(code: &mut [Token], close: usize) -> Option<()> {
    let first = name_before(code, close)?;
    let name = code[first].text.clone();
    let is_twin =
        |index: usize| code[index].text == name && parameters(code, index) == parameters(code, first);
    if name.starts_with(FUNCTION) || (1..first).any(is_twin) {
        return None;
    }
    // It cannot call itself, so within its body the name is still the built-in one.
    let body = function_name(code, close + 1).and_then(|_| closing(code, close + 1)).unwrap_or(close);
    for index in (first..code.len()).filter(|index| !(close..body).contains(index)) {
        if code[index].text == name && text_at(code, index + 1) == "(" {
            code[index].text = format!("{FUNCTION}{FUNCTION}{name}").into();
        }
    }
    Some(())
}

/// A call suits none of the author's replacements, so it means one of the built-in overloads.
fn call_built_in(code: &mut [Token], close: usize) -> Option<()> {
    let token = &mut code[name_before(code, close)?];
    token.text = token.text.strip_prefix(FUNCTION)?.strip_prefix(FUNCTION)?.into();
    Some(())
}

/// A global constant is made from a uniform or by a function, so it becomes a variable.
fn drop_const(code: &mut [Token], at: usize) -> Option<()> {
    let mut statement = code[..at].iter_mut().rev().take_while(|token| !token.is(";"));
    statement.find(|token| token.is("const"))?.text = "".into();
    Some(())
}
