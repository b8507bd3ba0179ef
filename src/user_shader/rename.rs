//! Gives the author's names prefixes where they would clash with Vulkan's GLSL, or with each other.
//!
//! The preamble, which is all that we put before the author's code, offers the name `x` by declaring `vxr_x`. It
//! declares the author's own uniform or varying `x` as `vxrVar_x`. Its private names are spelt `vxrLikeThis`.

use std::collections::HashSet;

use super::syntax::{
    program::Program,
    token::{Token, closing, text_at},
    types::Type,
};

pub const OFFERED: &str = "vxr_";
pub const VARIABLE: &str = "vxrVar_";
pub const FUNCTION: &str = "vxrFn_";

/// Words that Vulkan's GLSL reserves, and some older GLSL or its compilers did not. `main` is ours.
const RESERVED: &str = "active asm atomic_uint buffer cast centroid class coherent common enum extern external filter \
    fixed flat goto half inline input interface layout long main namespace noinline noperspective output packed \
    partition patch precise precision public readonly resource restrict sample sampler samplerShadow shared short \
    sizeof smooth static subpassInput subroutine superp template this typedef union unsigned using volatile writeonly";
/// These make the names of opaque types, such as `image2D`.
const OPAQUE_KINDS: [&str; 3] = ["image", "texture", "sampler"];
const OPAQUE_SHAPES: [&str; 9] = ["1D", "2D", "3D", "Cube", "Buffer", "2DRect", "1DArray", "2DArray", "2DMS"];
/// Keywords that may or may not be followed by a bracket.
const STATEMENTS: [&str; 4] = ["return", "else", "case", "do"];

/// Removes our prefixes from a message.
pub fn original_spelling(text: &str) -> String {
    [FUNCTION, VARIABLE, OFFERED].iter().fold(text.into(), |text, prefix| text.replace(prefix, ""))
}

pub fn rename(code: &[Token], program: &Program, preamble: &str) -> Vec<Token> {
    let declared = |prefix| -> HashSet<&str> {
        let words = preamble.split(|next: char| !next.is_ascii_alphanumeric() && next != '_');
        words.filter_map(|word| word.strip_prefix(prefix)).collect()
    };
    let (offered, lifted) = (declared(OFFERED), declared(VARIABLE));
    let reserved: HashSet<&str> = RESERVED.split_whitespace().collect();
    let pairs = || code.windows(2).map(|pair| (&*pair[0].text, &*pair[1].text));
    let structs: HashSet<&str> = pairs().filter(|pair| pair.0 == "struct").map(|pair| pair.1).collect();
    let called: HashSet<&str> = pairs().filter(|pair| pair.1 == "(").map(|pair| pair.0).collect();

    let mut struct_end = 0;
    let mut renamed = code.to_vec();
    for (index, token) in renamed.iter_mut().enumerate().filter(|(_, token)| token.is_name()) {
        let name = &*token.text;
        if name == "struct" {
            let open = if text_at(code, index + 1) == "{" { index + 1 } else { index + 2 };
            struct_end = struct_end.max(closing(code, open).unwrap_or(0));
        }
        let is_call = text_at(code, index + 1) == "(";
        let is_member = index < struct_end || text_at(code, index.wrapping_sub(1)) == ".";
        let is_reserved = reserved.contains(name) || is_opaque_type(name);
        // Two names in a row start with a type or a qualifier.
        let is_keyword = code.get(index + 1).is_some_and(Token::is_name)
            || Type::named(name).is_some()
            || STATEMENTS.contains(&name);
        let is_offered = offered.contains(name) && !program.globals.contains(name) && !lifted.contains(name);
        let prefix = if structs.contains(name) {
            is_reserved.then_some(FUNCTION)
        } else if is_keyword {
            (name == "sampler2DRect").then_some(OFFERED)
        } else if is_member {
            // glslang takes every `.length` for the method.
            (is_reserved || name == "length" && !is_call).then_some(VARIABLE)
        } else if is_call {
            // The author's function overloads one that is offered, but has nothing to do with a variable.
            let is_function = || preamble.contains(&format!(" {OFFERED}{name}("));
            let is_offered =
                offered.contains(name) && (!program.functions.contains_key(name) || is_function());
            if is_offered { Some(OFFERED) } else { is_reserved.then_some(FUNCTION) }
        } else if is_offered && !is_reserved {
            Some(OFFERED)
        } else {
            // GLSL 1.10 lets a variable and a function share a name.
            (is_reserved || lifted.contains(name) || called.contains(name)).then_some(VARIABLE)
        };
        if let Some(prefix) = prefix {
            token.text = format!("{prefix}{name}").into();
        }
    }
    renamed
}

fn is_opaque_type(name: &str) -> bool {
    let shape = OPAQUE_KINDS.iter().find_map(|kind| name.strip_prefix(kind));
    name != "sampler2D" && shape.is_some_and(|shape| OPAQUE_SHAPES.contains(&shape))
}
