//! Script values as numbers, vectors and colours.

use glam::DVec3;
use rhai::Dynamic;

use super::error::Outcome;

/// Larger numbers would overflow on the GPU once they are multiplied.
const MAX_MAGNITUDE: f64 = 1e12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Flag,
    Number,
    /// A colour is one too.
    Triple,
}

#[derive(Clone, Copy)]
pub struct Value {
    pub shape: Shape,
    pub lanes: DVec3,
}

impl Value {
    pub fn parse(value: &Dynamic) -> Option<Self> {
        let (shape, lanes) = if let Some(number) = finite(value) {
            (Shape::Number, DVec3::splat(number))
        } else if let Ok(flag) = value.as_bool() {
            (Shape::Flag, DVec3::splat(flag.into()))
        } else if let Ok(array) = value.as_array_ref() {
            let [x, y, z] = &array[..] else { return None };
            (Shape::Triple, DVec3::new(finite(x)?, finite(y)?, finite(z)?))
        } else {
            (Shape::Triple, hex_color(&value.as_immutable_string_ref().ok()?)?)
        };
        Some(Self { shape, lanes })
    }

    pub fn to_dynamic(self) -> Dynamic {
        match self.shape {
            Shape::Flag => (self.lanes.x >= 0.5).into(),
            Shape::Number => self.lanes.x.into(),
            Shape::Triple => Dynamic::from_array(self.lanes.to_array().map(Dynamic::from).into()),
        }
    }
}

/// `what` names the value in the error.
pub fn number(value: &Dynamic, what: &str) -> Outcome<f64> {
    finite(value).ok_or_else(|| mismatch(what, "a number", value))
}

pub fn mismatch(what: &str, expected: &str, value: &Dynamic) -> Box<rhai::EvalAltResult> {
    let shown: String = match value.is_unit() {
        true => "nothing (does a closure end in a statement?)".into(),
        false => format!("{value:?}").chars().take(80).collect(),
    };
    format!("{what} takes {expected}, not {shown}").into()
}

fn finite(value: &Dynamic) -> Option<f64> {
    let number = value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64));
    number.ok().filter(|number| number.abs() <= MAX_MAGNITUDE)
}

fn hex_color(text: &str) -> Option<DVec3> {
    let digits =
        text.strip_prefix('#')?.chars().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
    let bytes = match digits[..] {
        [r, g, b] => [r, g, b].map(|digit| digit * 17),
        [r1, r0, g1, g0, b1, b0] => [r1 * 16 + r0, g1 * 16 + g0, b1 * 16 + b0],
        _ => return None,
    };
    Some(DVec3::from_array(bytes.map(f64::from)) / 255.0)
}
