//! Starts local variables and `out` parameters at zero, as WebGL does.
//!
//! This is done in the source, since a variable in a loop must start anew in each turn, and SPIR-V has lost its scope.

use std::collections::HashSet;

use super::syntax::{
    program::function_name,
    token::{Token, closing, split_list, text_at, words},
    types::Type,
};

/// Also gives each function's body a scope of its own, in which old GLSL may declare a parameter's name again.
pub fn initialize(tokens: &[Token]) -> Vec<Token> {
    let mut output = Vec::new();
    let mut index = 0;
    while index < tokens.len() {
        let last = closing(tokens, index).unwrap_or(index);
        if let Some(name) = function_name(tokens, index) {
            output.push(tokens[index].clone());
            output.extend(split_list(&tokens[name + 2..index - 1]).flat_map(clear_parameter));
            initialize_locals(&tokens[index..=last], &mut output);
            output.push(tokens[last].clone());
        } else {
            output.extend_from_slice(&tokens[index..=last]);
        }
        index = last + 1;
    }
    output
}

fn clear_parameter(parameter: &[Token]) -> Vec<Token> {
    let parameter = &parameter[..parameter.len() - usize::from(parameter[parameter.len() - 1].is(","))];
    match parameter {
        [out, of, name] if out.is("out") && Type::named(&of.text).is_some() => {
            words(&format!("{} = {} ( 0 ) ;", name.text, of.text), &name.place)
        }
        _ => Vec::new(),
    }
}

fn initialize_locals(body: &[Token], output: &mut Vec<Token>) {
    // The type of the declaration that is being read, for each open bracket.
    let mut declared: Vec<Option<&str>> = Vec::new();
    let mut members = HashSet::new();
    for (index, token) in body.iter().enumerate() {
        let (before, after) = (text_at(body, index.wrapping_sub(1)), text_at(body, index + 1));
        output.push(token.clone());
        if token.opens() {
            if token.is("{") && (before == "struct" || text_at(body, index.wrapping_sub(2)) == "struct") {
                members.extend(index..closing(body, index).unwrap_or(index));
            }
            declared.push(None);
        } else if token.closes() {
            declared.pop();
        } else if let Some(current) = declared.last_mut().filter(|_| !members.contains(&index)) {
            if token.is(";") {
                *current = None;
            } else if token.is_name() && Type::named(before).is_some() {
                *current = Some(before);
            }
            let is_bare = |of: &&str| (before == *of || before == ",") && [",", ";"].contains(&after);
            if let Some(of) = current.filter(is_bare) {
                output.extend(words(&format!("= {of} ( 0 )"), &token.place));
            }
        }
    }
}
