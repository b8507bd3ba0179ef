//! The `WIDTH` or `HEIGHT` of a pass, such as `floor($WIDTH / $blur)`.

use glam::UVec2;

use crate::user_shader::{
    Uniform,
    syntax::{
        expression::{Division, Value, evaluate},
        token::{Place, Token, tokenize},
    },
};

const MAX_SIDE: f64 = 16_384.0;
const MAX_TOKENS: usize = 256;

pub struct Side(Vec<Token>);

impl Side {
    /// Returns `None` unless it is an expression of the picture's size and of the inputs that `is_input` knows.
    pub fn parse(text: &str, place: &Place, is_input: impl Fn(&str) -> bool) -> Option<Self> {
        let side =
            Self(tokenize(&text.replace('$', " "), place).ok().filter(|tokens| tokens.len() <= MAX_TOKENS)?);
        side.value(UVec2::ONE, &|name| is_input(name).then_some(1.0)).map(|_| side)
    }

    pub fn pixels(&self, picture: UVec2, uniforms: &[Uniform], values: &[Vec<f64>]) -> u32 {
        let input = |name: &str| {
            let (_, value) = uniforms.iter().zip(values).find(|(uniform, _)| uniform.name == name)?;
            value.first().copied()
        };
        let side = self.value(picture, &input).filter(|side| !side.is_nan());
        side.map_or(1, |side| side.clamp(1.0, MAX_SIDE) as u32)
    }

    fn value(&self, picture: UVec2, input: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
        let lookup = |name: &str| match name {
            "WIDTH" => Some(picture.x.into()),
            "HEIGHT" => Some(picture.y.into()),
            _ => input(name),
        };
        evaluate(&self.0, Division::Exact, &|name| lookup(name).map(Value::float))?.scalar()
    }
}
