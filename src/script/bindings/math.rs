//! rhai's maths functions, made to take whole numbers too.

use rhai::Engine;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 23] = [
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("asinh", f64::asinh),
    ("acosh", f64::acosh),
    ("atanh", f64::atanh),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log", f64::log10),
    ("floor", f64::floor),
    ("ceiling", f64::ceil),
    ("round", f64::round),
    ("int", f64::trunc),
    ("fraction", f64::fract),
    ("to_degrees", f64::to_degrees),
    ("to_radians", f64::to_radians),
];

const BINARY: [(&str, Binary); 3] = [("atan", f64::atan2), ("hypot", f64::hypot), ("log", f64::log)];

pub fn register(engine: &mut Engine) {
    for (name, function) in UNARY {
        engine.register_fn(name, move |x: i64| function(x as f64));
    }
    for (name, function) in BINARY {
        engine
            .register_fn(name, move |a: i64, b: i64| function(a as f64, b as f64))
            .register_fn(name, move |a: i64, b: f64| function(a as f64, b))
            .register_fn(name, move |a: f64, b: i64| function(a, b as f64));
    }
}
