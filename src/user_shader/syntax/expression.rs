//! Evaluates constant expressions: conditions of `#if`, lengths of arrays, defaults, and the sizes of ISF passes.

use super::{
    operations::{BINARY_OPERATORS, call, operate},
    token::{Token, text_at},
    types::{Scalar, Type},
};

const MAX_DEPTH: usize = 64;
const MAX_COMPONENTS: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub components: Vec<f64>,
    pub is_integer: bool,
}

impl Value {
    pub fn float(value: f64) -> Self {
        Self { components: vec![value], is_integer: false }
    }

    pub fn integer(value: f64) -> Self {
        Self { components: vec![value], is_integer: true }
    }

    pub fn scalar(&self) -> Option<f64> {
        (self.components.len() == 1).then(|| self.components[0])
    }
}

/// What dividing two integers gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Division {
    Truncated,
    Exact,
}

/// Returns `None` unless all the tokens make one expression, whose names `lookup` knows.
pub fn evaluate(
    tokens: &[Token],
    division: Division,
    lookup: &dyn Fn(&str) -> Option<Value>,
) -> Option<Value> {
    let mut parser = Parser { tokens, next: 0, depth: 0, division, lookup };
    parser.conditional().filter(|_| parser.next == tokens.len())
}

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    depth: usize,
    division: Division,
    lookup: &'a dyn Fn(&str) -> Option<Value>,
}

impl Parser<'_> {
    fn take(&mut self, text: &str) -> Option<()> {
        (text_at(self.tokens, self.next) == text).then(|| self.next += 1)
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Option<Value>) -> Option<Value> {
        self.depth += 1;
        let value = if self.depth <= MAX_DEPTH { parse(self) } else { None };
        self.depth -= 1;
        value
    }

    fn conditional(&mut self) -> Option<Value> {
        let condition = self.binary(0)?;
        if self.take("?").is_none() {
            return Some(condition);
        }
        let chosen = self.nested(Self::conditional)?;
        self.take(":")?;
        let otherwise = self.nested(Self::conditional)?;
        Some(if condition.scalar()? != 0.0 { chosen } else { otherwise })
    }

    fn binary(&mut self, loosest: usize) -> Option<Value> {
        let mut left = self.operand()?;
        loop {
            let operator = text_at(self.tokens, self.next);
            let level = BINARY_OPERATORS.iter().position(|level| level.contains(&operator));
            let Some(level) = level.filter(|&level| level >= loosest) else { return Some(left) };
            self.next += 1;
            let right = self.binary(level + 1)?;
            let is_integer = left.is_integer && right.is_integer && self.division == Division::Truncated;
            let result = |a, b| operate(operator, a, b).map(|it| if is_integer { it.trunc() } else { it });
            let components = match (&left.components[..], &right.components[..]) {
                (&[a], all) => all.iter().map(|&b| result(a, b)).collect::<Option<_>>(),
                (all, &[b]) => all.iter().map(|&a| result(a, b)).collect(),
                // The product of matrices is not taken by component, and values do not know their shapes.
                _ => None,
            }?;
            left = Value { components, is_integer };
        }
    }

    fn operand(&mut self) -> Option<Value> {
        let token = self.tokens.get(self.next)?;
        self.next += 1;
        let unary: fn(f64) -> f64 = match &*token.text {
            "+" => |value| value,
            "-" => |value| -value,
            "!" => |value| f64::from(value == 0.0),
            "~" => |value| !(value as i64) as f64,
            "(" => return self.nested(Self::conditional).filter(|_| self.take(")").is_some()),
            "{" => return self.list("}"),
            "[" => return self.list("]"),
            "true" | "false" => return Some(Value::integer(f64::from(token.is("true")))),
            name if token.is_name() => return self.named(name),
            text => return number(text),
        };
        let value = self.nested(Self::operand)?;
        Some(Value { components: value.components.into_iter().map(unary).collect(), ..value })
    }

    fn named(&mut self, name: &str) -> Option<Value> {
        let constructor = Type::named(name);
        if constructor.is_some() && self.take("[").is_some() {
            self.take("]").or_else(|| self.list("]").map(drop))?;
            self.take("(")?;
            return self.list(")");
        }
        if self.take("(").is_none() {
            return (self.lookup)(name);
        }
        let arguments = self.list(")")?;
        if name == "normalize" {
            let length = arguments.components.iter().map(|it| it * it).sum::<f64>().sqrt();
            return Some(Value {
                components: arguments.components.iter().map(|it| it / length).collect(),
                is_integer: false,
            });
        }
        let Some(made) = constructor else {
            let is_integer = arguments.is_integer && ["min", "max", "abs", "clamp"].contains(&name);
            return Some(Value { is_integer, ..Value::float(call(name, &arguments.components)?) });
        };
        Some(Value {
            components: made.construct(&arguments.components)?,
            is_integer: made.scalar != Scalar::Float,
        })
    }

    /// Joins the components of a list's items.
    fn list(&mut self, end: &str) -> Option<Value> {
        let mut all = self.nested(Self::conditional)?;
        while self.take(",").is_some() && text_at(self.tokens, self.next) != end {
            let item = self.nested(Self::conditional).filter(|_| all.components.len() < MAX_COMPONENTS)?;
            all.is_integer &= item.is_integer;
            all.components.extend(item.components);
        }
        self.take(end).map(|()| all)
    }
}

fn number(text: &str) -> Option<Value> {
    let digits = text.trim_end_matches(['u', 'U']);
    let (digits, radix) = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => (hex, 16),
        None => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    match u64::from_str_radix(digits, radix) {
        Ok(integer) => Some(Value::integer(integer as f64)),
        Err(_) => text.trim_end_matches(['f', 'F']).parse().ok().map(Value::float),
    }
}
