//! The operators and the functions of constant expressions.

/// From the loosest to the tightest.
pub const BINARY_OPERATORS: [&[&str]; 11] = [
    &["||"],
    &["^^"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub fn operate(operator: &str, a: f64, b: f64) -> Option<f64> {
    let (bits, other) = (a as i64, b as i64);
    Some(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        "<<" => bits.wrapping_shl(b as u32) as f64,
        ">>" => bits.wrapping_shr(b as u32) as f64,
        "&" => (bits & other) as f64,
        "^" => (bits ^ other) as f64,
        "|" => (bits | other) as f64,
        "<" => f64::from(a < b),
        ">" => f64::from(a > b),
        "<=" => f64::from(a <= b),
        ">=" => f64::from(a >= b),
        "==" => f64::from(a == b),
        "!=" => f64::from(a != b),
        "&&" => f64::from(a != 0.0 && b != 0.0),
        "^^" => f64::from((a != 0.0) != (b != 0.0)),
        "||" => f64::from(a != 0.0 || b != 0.0),
        _ => return None,
    })
}

pub fn call(function: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (function, arguments) {
        ("floor", &[x]) => x.floor(),
        ("ceil", &[x]) => x.ceil(),
        ("round", &[x]) => x.round(),
        ("trunc", &[x]) => x.trunc(),
        ("abs", &[x]) => x.abs(),
        ("sqrt", &[x]) => x.sqrt(),
        ("exp", &[x]) => x.exp(),
        ("exp2", &[x]) => x.exp2(),
        ("log2", &[x]) => x.log2(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("acos", &[x]) => x.acos(),
        ("atan", &[x]) => x.atan(),
        ("radians", &[x]) => x.to_radians(),
        ("pow", &[x, y]) => x.powf(y),
        ("mod", &[x, y]) => x - y * (x / y).floor(),
        ("min", &[x, y]) => x.min(y),
        ("max", &[x, y]) => x.max(y),
        ("clamp", &[x, low, high]) => x.max(low).min(high),
        _ => return None,
    })
}
