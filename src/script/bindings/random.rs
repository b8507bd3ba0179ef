//! `random` and `noise`.

use glam::DVec3;
use rhai::{Dynamic, Engine};

use crate::{
    noise::{noise, random},
    script::engine::{error::RhaiResult, value},
};

pub fn register(engine: &mut Engine) {
    let number = |value: &Dynamic| value::number(value, "random or noise");
    let noise_at = move |point: [&Dynamic; 3]| -> RhaiResult<f64> {
        Ok(noise(DVec3::new(number(point[0])?, number(point[1])?, number(point[2])?)))
    };
    // The coordinates that a script leaves out. They are off the lattice, on whose lines the noise varies less.
    let (y, z) = (0.37, 0.71);
    engine
        .register_fn("random", move |seed: Dynamic| number(&seed).map(|seed| random([seed])))
        .register_fn("random", move |seed: Dynamic, low: Dynamic, high: Dynamic| -> RhaiResult<f64> {
            Ok(number(&low)? + (number(&high)? - number(&low)?) * random([number(&seed)?]))
        })
        .register_fn("noise", move |x: Dynamic| noise_at([&x, &y.into(), &z.into()]))
        .register_fn("noise", move |x: Dynamic, y: Dynamic| noise_at([&x, &y, &z.into()]))
        .register_fn("noise", move |x: Dynamic, y: Dynamic, z: Dynamic| noise_at([&x, &y, &z]));
}
