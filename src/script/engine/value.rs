//! Script values as numbers, vectors and colours.

use std::ops::{Range, RangeInclusive};

use glam::DVec3;
use rhai::Dynamic;

use super::error::RhaiResult;
use crate::timeline::MAX_DURATION;

/// Larger numbers would overflow on the GPU once they are multiplied.
const MAX_MAGNITUDE: f64 = 1e12;

/// How many components a value has. The order matters: a later shape is wider.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Flag,
    Number,
    Pair,
    /// A vector or a colour.
    Triple,
}

impl Shape {
    /// The number of components that differ.
    pub fn length(self) -> usize {
        match self {
            Self::Flag | Self::Number => 1,
            Self::Pair => 2,
            Self::Triple => 3,
        }
    }
}

/// Any value that can be animated. A flag or a number is repeated in all three components.
#[derive(Clone, Copy)]
pub struct Value {
    pub shape: Shape,
    pub components: DVec3,
}

impl Value {
    pub fn triple(components: DVec3) -> Self {
        Self { shape: Shape::Triple, components }
    }

    pub fn parse(value: &Dynamic) -> Option<Self> {
        let (shape, components) = if let Some(number) = finite(value) {
            (Shape::Number, DVec3::splat(number))
        } else if let Ok(flag) = value.as_bool() {
            (Shape::Flag, DVec3::splat(flag.into()))
        } else if let Ok(array) = value.as_array_ref() {
            match &array[..] {
                [x, y] => (Shape::Pair, DVec3::new(finite(x)?, finite(y)?, 0.0)),
                [x, y, z] => (Shape::Triple, DVec3::new(finite(x)?, finite(y)?, finite(z)?)),
                _ => return None,
            }
        } else {
            let color: [f64; 3] = hex_components(&value.as_immutable_string_ref().ok()?)?.try_into().ok()?;
            (Shape::Triple, color.into())
        };
        Some(Self { shape, components })
    }

    pub fn to_dynamic(self) -> Dynamic {
        match self.shape {
            Shape::Flag => (self.components.x >= 0.5).into(),
            Shape::Number => self.components.x.into(),
            Shape::Pair => Dynamic::from_array(vec![self.components.x.into(), self.components.y.into()]),
            Shape::Triple => Dynamic::from_array(self.components.to_array().map(Dynamic::from).into()),
        }
    }
}

/// `what` names the value in the error.
pub fn number(value: &Dynamic, what: &str) -> RhaiResult<f64> {
    finite(value).ok_or_else(|| mismatch(what, "a number", value))
}

pub fn within(value: &Dynamic, what: &str, range: RangeInclusive<f64>) -> RhaiResult<f64> {
    let number = finite(value).filter(|number| range.contains(number));
    number
        .ok_or_else(|| mismatch(what, &format!("a number from {} to {}", range.start(), range.end()), value))
}

/// Takes a start and an end, in seconds.
pub fn span(from: &Dynamic, to: &Dynamic, what: &str) -> RhaiResult<Range<f64>> {
    let from = within(from, what, -MAX_DURATION..=MAX_DURATION)?;
    let to = number(to, what)?;
    if to < from {
        Err(format!("{what} takes a start, then an end, not {from} and {to}").into())
    } else {
        Ok(from..to)
    }
}

/// Takes `[x, y, z]`, or `[x, y]` with a z of 0.
pub fn vector(value: &Dynamic, what: &str) -> RhaiResult<DVec3> {
    let vector = Value::parse(value).filter(|value| value.shape >= Shape::Pair);
    vector.map(|vector| vector.components).ok_or_else(|| mismatch(what, "[x, y, z]", value))
}

pub fn text(value: &Dynamic, what: &str) -> RhaiResult<String> {
    value.is_string().then(|| value.to_string()).ok_or_else(|| mismatch(what, "a string", value))
}

/// Reads text from the command line as the kind of value that `example` is. It is never run as script.
pub fn parse_like(example: &Dynamic, text: &str) -> Option<Dynamic> {
    let number =
        |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite()).map(Dynamic::from);
    match example.type_name() {
        "bool" => text.to_lowercase().parse::<bool>().ok().map(Dynamic::from),
        "i64" => text.parse::<i64>().ok().map(Dynamic::from).or_else(|| number(text)),
        "f64" => number(text),
        "array" if !text.starts_with('#') => text
            .trim_matches(['[', ']'])
            .split(',')
            .map(number)
            .collect::<Option<_>>()
            .map(Dynamic::from_array),
        _ => Some(text.into()),
    }
}

/// The error for an argument of the wrong type or range.
pub fn mismatch(what: &str, expected: &str, value: &Dynamic) -> Box<rhai::EvalAltResult> {
    let shown: String = match value.is_unit() {
        true => "nothing (does a closure end in a statement?)".into(),
        false => format!("{value:?}").chars().take(80).collect(),
    };
    format!("{what} takes {expected}, not {shown}").into()
}

pub fn finite(value: &Dynamic) -> Option<f64> {
    let number = value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64));
    number.ok().filter(|number| number.abs() <= MAX_MAGNITUDE)
}

/// The components of `"#rgb"`, `"#rrggbb"` or `"#rrggbbaa"`, from 0 to 1.
pub fn hex_components(text: &str) -> Option<Vec<f64>> {
    let digits =
        text.strip_prefix('#')?.chars().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
    let width = match digits.len() {
        3 => 1,
        6 | 8 => 2,
        _ => return None,
    };
    Some(digits.chunks(width).map(|byte| f64::from(byte[0] * 16 + byte[width - 1]) / 255.0).collect())
}
