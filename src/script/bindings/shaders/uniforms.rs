//! `.set`, which drives a shader's uniform.

use std::{ops::Range, sync::Arc};

use glam::DVec3;
use rhai::{Dynamic, FnPtr, Map, NativeCallContext};

use super::{
    Use,
    channels::{self, ChannelRequest},
};
use crate::{
    script::engine::{
        builder::DemoBuilder,
        closure::Closure,
        error::{self, RhaiResult},
        list::{self, ListCurve},
        property::NUMBER,
        signal::Signal,
        value,
    },
    timeline::UniformTrack,
    user_shader::{Role, Scalar, Uniform, UserShader},
};

/// What Shadertoy and ISF call the time.
const TIME_NAMES: [&str; 2] = ["iTime", "TIME"];
const PROGRESS: &str = "progress";

/// `shot` is the time that the value is limited to.
pub fn set(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    target: Use,
    name: &str,
    given: &Dynamic,
    shot: Option<Range<f64>>,
) -> RhaiResult<()> {
    let shader = target.tracks(&mut builder.demo.timeline).shader.clone();
    if let (Use::Transition(index), PROGRESS) = (target, name) {
        let track = NUMBER.track(PROGRESS, builder, call, given)?;
        builder.demo.timeline.transitions[index].progress.set(track, shot);
    } else if let Some(index) = shader.uniforms.iter().position(|uniform| uniform.name == name) {
        let track = track(builder, call, shader, index, given)?;
        target.tracks(&mut builder.demo.timeline).uniforms.entry(index).or_default().set(Some(track), shot);
    } else if let Some(name) = TIME_NAMES.into_iter().find(|&known| known == name) {
        let track = NUMBER.track(name, builder, call, given)?;
        target.tracks(&mut builder.demo.timeline).time.set(track, shot);
    } else if shader.inputs.iter().any(|input| input.name == name) {
        let request = ChannelRequest { input: name.into(), source: given.clone(), options: Map::new() };
        channels::set(builder, call, target, &request, shot)?;
    } else {
        return Err(unknown_name(&shader, name).into());
    }
    Ok(())
}

fn unknown_name(shader: &UserShader, name: &str) -> String {
    let uniforms = shader.uniforms.iter().map(|uniform| &*uniform.name);
    let inputs = channels::numbered_inputs(shader).map(|index| &shader.inputs[index]);
    let known: Vec<&str> = uniforms
        .chain(inputs.filter(|input| input.is_used).map(|input| &*input.name))
        .chain((shader.role == Role::Transition).then_some(PROGRESS))
        .collect();
    let choices = match known[..] {
        [] => "it has none that a script can set".into(),
        _ => format!("it has {}{}", known.join(", "), error::suggestion(name, &known)),
    };
    format!("{} has no uniform {name:?}; {choices}", shader.name)
}

/// Converts what the script passed for a uniform. A closure's result is checked each time that it is called.
fn track(
    builder: &DemoBuilder,
    call: &NativeCallContext,
    shader: Arc<UserShader>,
    index: usize,
    given: &Dynamic,
) -> RhaiResult<UniformTrack> {
    if let Some(function) = given.read_lock::<FnPtr>() {
        let closure = Closure::new(builder, call, function.clone())?;
        return Ok(Arc::new(move |time| closure.call(time, |result| parse(&shader.uniforms[index], result))));
    }
    let origin = builder.origin();
    let (length, curve): (usize, UniformTrack) = if let Some(signal) = given.read_lock::<Signal>() {
        let (length, track) = (signal.shape().length(), signal.track::<DVec3>(origin));
        (length, Arc::new(move |time| Ok(track.at(time)?.to_array()[..length].into())))
    } else if let Some(curve) = given.read_lock::<ListCurve>().map(|curve| curve.clone()) {
        (curve.length, Arc::new(move |time| Ok(curve.at(time - origin))))
    } else {
        let constant = parse(&shader.uniforms[index], given)?;
        return Ok(Arc::new(move |_| Ok(constant.clone())));
    };
    let uniform = &shader.uniforms[index];
    if fit(uniform, vec![0.0; length]).is_none() {
        return Err(
            format!("{} takes {}, not a curve of {length} numbers", uniform.name, expected(uniform)).into()
        );
    }
    Ok(Arc::new(move |time| Ok(fit(&shader.uniforms[index], curve(time)?).expect("its length was checked"))))
}

fn parse(uniform: &Uniform, given: &Dynamic) -> RhaiResult<Vec<f64>> {
    let label = given.as_immutable_string_ref().ok().and_then(|text| {
        let labels = || uniform.labels.iter();
        let in_any_case = || labels().find(|label| label.0.to_lowercase() == text.to_lowercase());
        labels().find(|label| label.0 == **text).or_else(in_any_case)
    });
    let components = label.map(|label| vec![label.1]).or_else(|| list::parse(given));
    components
        .and_then(|components| fit(uniform, components))
        .ok_or_else(|| value::mismatch(&uniform.name, &expected(uniform), given))
}

/// Gives a value the uniform's length and type, or `None` if it has another shape.
fn fit(uniform: &Uniform, components: Vec<f64>) -> Option<Vec<f64>> {
    let convert = |component: f64| match uniform.scalar {
        Scalar::Bool => (component >= 0.5).into(),
        Scalar::Int => component.round().clamp(i32::MIN.into(), i32::MAX.into()),
        Scalar::Uint => component.round().clamp(0.0, u32::MAX.into()),
        Scalar::Float => component,
    };
    Some(list::widen(components, uniform.default.len())?.into_iter().map(convert).collect())
}

/// What a uniform takes, for errors.
fn expected(uniform: &Uniform) -> String {
    let labels: Vec<String> = uniform.labels.iter().map(|label| format!("{:?}", label.0)).collect();
    match (uniform.scalar, uniform.default.len()) {
        (_, 1) if !labels.is_empty() => format!("a number, or one of {}", labels.join(", ")),
        (Scalar::Bool, 1) => "true or false".into(),
        (_, 1) => "a number".into(),
        (Scalar::Bool, length) => format!("true or false, or an array of {length} of them"),
        (_, 2) => "a number or [x, y]".into(),
        (Scalar::Float, 3) => "a number, [x, y, z] or \"#rrggbb\"".into(),
        (Scalar::Float, 4) => "a number, [x, y, z, w], [r, g, b], \"#rrggbb\" or \"#rrggbbaa\"".into(),
        (_, length) => format!("a number, or an array of {length} numbers"),
    }
}
