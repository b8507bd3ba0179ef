//! The value that an ISF input starts with.

use serde_json::Value;

use super::json::{items, number};
use crate::user_shader::syntax::types::Type;

/// Without a `DEFAULT`, it is the `IDENTITY`, a menu's first value, or a value in the range.
pub fn default_of(input: &Value, of: Type) -> Vec<f64> {
    let read = |key: &str| {
        let mut components = items(&input[key]).iter().map(number).collect::<Option<Vec<_>>>()?;
        if of == Type::VEC4 && components.len() == 3 {
            components.push(1.0);
        }
        components.truncate(of.components());
        of.construct(&components)
    };
    let middle = || {
        let (low, high) = read("MIN").zip(read("MAX")).filter(|_| of == Type::FLOAT || of == Type::VEC2)?;
        Some(low.iter().zip(high).map(|(low, high)| low.midpoint(high)).collect())
    };
    let given = read("DEFAULT").or_else(|| read("IDENTITY")).or_else(|| read("VALUES"));
    given.or_else(middle).or_else(|| read("MIN")).unwrap_or_else(|| [0.0, 0.0, 0.0, 1.0][..of.rows].to_vec())
}
