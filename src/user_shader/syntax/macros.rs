//! Expands macros as C does, within a budget.

use std::{
    collections::{HashMap, HashSet},
    rc::Rc,
    sync::Arc,
};

use anyhow::Result;

use super::token::{MAX_DEFAULT_BYTES, Place, Token, closing, spell, text_at, tokenize};

/// The bytes of all the tokens that expansion may handle, which bounds its time and memory.
const MAX_WORK: usize = 4 << 20;
const MAX_ARGUMENT_DEPTH: usize = 64;
const MAX_PARAMETERS: usize = 256;

struct Macro {
    place: Place,
    parameters: Option<Vec<Arc<str>>>,
    body: Vec<Token>,
}

/// What is left to read.
enum Pending {
    Token(Token),
    /// After this, the macro may be expanded again.
    EndOf(Arc<str>),
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<Arc<str>, Rc<Macro>>,
    active: HashSet<Arc<str>>,
    work: usize,
}

impl Macros {
    /// Takes what follows `#define`. A later definition replaces an earlier one.
    pub fn define(&mut self, line: &[Token], place: &Place) -> Result<()> {
        let name =
            line.first().filter(|name| name.is_name()).ok_or_else(|| place.error("#define needs a name"))?;
        let (mut parameters, mut body) = (None, &line[1..]);
        if body.first().is_some_and(|next| next.is("(") && !next.follows_space) {
            let end = closing(body, 0).filter(|&end| end <= 2 * MAX_PARAMETERS);
            let end = end.ok_or_else(|| place.error("the macro's parameters need a `)`"))?;
            parameters =
                Some(body[1..end].iter().filter(|it| !it.is(",")).map(|it| it.text.clone()).collect());
            body = &body[end + 1..];
        }
        let definition = Macro { place: place.clone(), parameters, body: body.to_vec() };
        self.defined.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    pub fn place_of(&self, name: &str) -> Option<&Place> {
        self.defined.get(name).map(|definition| &definition.place)
    }

    /// A token from a macro's body gets the line where the macro is used.
    pub fn expand(&mut self, tokens: &[Token]) -> Result<Vec<Token>> {
        self.expand_at(tokens, 0)
    }

    /// Expands the macros in a comment's default. Prose that cannot be expanded gives `None`.
    pub fn expand_comment(&mut self, comment: &str, place: &Place) -> Result<Option<Arc<str>>> {
        self.spend(comment.len(), place)?;
        let expanded = tokenize(comment, place).and_then(|tokens| self.expand(&tokens));
        self.active.clear();
        Ok(expanded
            .ok()
            .map(|tokens| spell(&tokens))
            .filter(|text| text.len() <= MAX_DEFAULT_BYTES)
            .map(Arc::from))
    }

    fn expand_at(&mut self, tokens: &[Token], depth: usize) -> Result<Vec<Token>> {
        let mut pending: Vec<_> = tokens.iter().rev().cloned().map(Pending::Token).collect();
        let mut output = Vec::new();
        while let Some(mut token) = self.pop(&mut pending)? {
            if depth > MAX_ARGUMENT_DEPTH {
                return Err(token
                    .place
                    .error(format!("macros are nested more than {MAX_ARGUMENT_DEPTH} deep")));
            }
            if token.is("__LINE__") {
                token.text = token.place.line.to_string().into();
            }
            let definition = self.defined.get(&token.text).filter(|_| !token.is_final).cloned();
            let Some(definition) = definition.filter(|it| it.parameters.is_none() || opens_call(&pending))
            else {
                output.push(token);
                continue;
            };
            let arguments = match &definition.parameters {
                Some(parameters) => self.arguments(&token, parameters.len(), &mut pending)?,
                None => Vec::new(),
            };
            let mut replacement = self.substitute(&token, &definition, &arguments, depth)?;
            if let Some(last) = replacement.last_mut().filter(|_| token.default.is_some()) {
                last.default = token.default;
            }
            self.active.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn pop(&mut self, pending: &mut Vec<Pending>) -> Result<Option<Token>> {
        while let Some(next) = pending.pop() {
            match next {
                Pending::EndOf(name) => drop(self.active.remove(&name)),
                Pending::Token(token) => {
                    self.spend(token.text.len(), &token.place)?;
                    let is_final = token.is_final || self.active.contains(&token.text);
                    return Ok(Some(Token { is_final, ..token }));
                }
            }
        }
        Ok(None)
    }

    fn spend(&mut self, work: usize, place: &Place) -> Result<()> {
        self.work += work;
        if self.work > MAX_WORK {
            return Err(
                place.error(format!("macros expand to more than the limit of {} MiB", MAX_WORK >> 20))
            );
        }
        Ok(())
    }

    fn arguments(
        &mut self,
        name: &Token,
        count: usize,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>> {
        self.pop(pending)?;
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let unclosed = || name.place.error(format!("the arguments of `{}` need a `)`", name.text));
            let token = self.pop(pending)?.ok_or_else(unclosed)?;
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            match depth {
                -1 => break,
                0 if token.is(",") => arguments.push(std::mem::take(&mut current)),
                _ => current.push(token),
            }
        }
        if count > 0 || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != count {
            let (name, place, given) = (&name.text, &name.place, arguments.len());
            return Err(place.error(format!("the macro `{name}` takes {count} arguments, not {given}")));
        }
        Ok(arguments)
    }

    fn substitute(
        &mut self,
        name: &Token,
        of: &Macro,
        arguments: &[Vec<Token>],
        depth: usize,
    ) -> Result<Vec<Token>> {
        let mut output: Vec<Token> = Vec::new();
        let mut expanded = vec![None; arguments.len()];
        // Where the operand before a `##` starts. It may be an empty argument.
        let mut left = 0;
        for (index, token) in of.body.iter().enumerate() {
            let is_pasted = text_at(&of.body, index.wrapping_sub(1)) == "##";
            let mut part = match of.parameters.iter().flatten().position(|it| *it == token.text) {
                Some(at) if is_pasted || text_at(&of.body, index + 1) == "##" => arguments[at].clone(),
                Some(at) => match &expanded[at] {
                    Some(tokens) => Vec::clone(tokens),
                    None => expanded[at].insert(self.expand_at(&arguments[at], depth + 1)?).clone(),
                },
                None if token.is("##") => Vec::new(),
                None => vec![Token { place: name.place.clone(), ..token.clone() }],
            };
            self.spend(part.len() + 1, &name.place)?;
            if !is_pasted && !token.is("##") {
                left = output.len();
            } else if let (Some(first), Some(last)) = (part.first(), output[left..].last()) {
                let joined = tokenize(&format!("{}{}", last.text, first.text), &name.place)?;
                output.pop();
                part.splice(..1, joined);
            }
            output.extend(part);
        }
        Ok(output)
    }
}

fn opens_call(pending: &[Pending]) -> bool {
    let next = pending.iter().rev().find_map(|next| match next {
        Pending::Token(token) => Some(token),
        Pending::EndOf(_) => None,
    });
    next.is_some_and(|token| token.is("("))
}
