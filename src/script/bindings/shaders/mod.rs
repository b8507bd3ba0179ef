//! `transition`, `effect` and `sky().shader`: the shaders that a demo's author writes.

mod channels;
mod uniforms;

use std::collections::BTreeMap;

use rhai::{Dynamic, Engine, Map, NativeCallContext};

use self::channels::ChannelRequest;
use crate::{
    scene::ShaderFeatures,
    script::engine::{
        builder::{DemoBuilder, SharedBuilder, bind},
        context::ShaderSource,
        error::{self, RhaiResult},
        property::{Handle, NUMBER, Properties},
        value,
    },
    timeline::{EffectTracks, MAX_DURATION, ShaderTracks, SkyTracks, Timeline, TransitionTracks},
    user_shader::{Role, built_in},
};

/// The limit on effects in the whole demo, and likewise on transitions and on calls of `sky().shader`.
const MAX_USES: usize = 10_000;
const MAX_SHADERS: usize = 1000;

/// One use of a shader, which `.set` and `.channel` change.
#[derive(Clone, Copy)]
enum Use {
    Effect(usize),
    Transition(usize),
    Sky(usize),
}

impl Use {
    fn tracks(self, timeline: &mut Timeline) -> &mut ShaderTracks {
        match self {
            Self::Effect(index) => &mut timeline.effects[index].shader,
            Self::Transition(index) => &mut timeline.transitions[index].shader,
            Self::Sky(index) => &mut timeline.sky_shaders[index],
        }
    }
}

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "transition", move |call: NativeCallContext, name: &str, seconds: Dynamic| {
        builder.edit(|builder| transition(builder, &call, name, &seconds))
    });
    bind!(engine, builder, "effect", move |call: NativeCallContext, path: &str| {
        builder.edit(|builder| {
            let shader = new_use(builder, ShaderSource::File(builder.file(&call, path), Role::Effect))?;
            let effect = EffectTracks { visibility: builder.visibility(), opacity: 1.0.into(), shader };
            Handle::add(builder, |timeline| &mut timeline.effects, effect, (MAX_USES, "effects"))
        })
    });
    Properties::of("Transition", engine, builder, |timeline, index| &mut timeline.transitions[index]);
    Properties::of("Effect", engine, builder, |timeline, index| &mut timeline.effects[index])
        .visibility(|effect| &mut effect.visibility)
        .add("opacity", NUMBER, |effect| &mut effect.opacity);
    Properties::of("Sky", engine, builder, |timeline, _| &mut timeline.sky).method("shader", sky_shader);

    register_setters::<EffectTracks>(engine, builder, |_, index| Ok(Use::Effect(index)));
    register_setters::<TransitionTracks>(engine, builder, |_, index| Ok(Use::Transition(index)));
    register_setters::<SkyTracks>(engine, builder, |builder, _| {
        let in_force = builder.demo.timeline.sky_shader.in_shot(builder.shot_time().map(|shot| shot.start));
        Ok(Use::Sky(in_force.ok_or("the sky has no shader here; call sky().shader(path) first")?))
    });
}

/// Adds `set` and `channel` to a type of handle. `find` gets the use that a handle's index stands for.
fn register_setters<T: 'static>(
    engine: &mut Engine,
    builder: &SharedBuilder,
    find: fn(&DemoBuilder, usize) -> RhaiResult<Use>,
) {
    bind!(engine, builder, "set", move |call: NativeCallContext,
                                        handle: Handle<T>,
                                        name: &str,
                                        given: Dynamic| {
        builder.edit(|builder| {
            let (target, shot) = (find(builder, handle.index)?, handle.override_span(builder));
            uniforms::set(builder, &call, target, name, &given, shot).map(|()| handle)
        })
    });
    let channel = move |builder: &SharedBuilder, call: NativeCallContext, handle: Handle<T>, request| {
        builder.edit(|builder| {
            let (target, shot) = (find(builder, handle.index)?, handle.override_span(builder));
            channels::set(builder, &call, target, &request, shot).map(|()| handle)
        })
    };
    bind!(engine, builder, "channel", move |call: NativeCallContext,
                                            handle: Handle<T>,
                                            input: Dynamic,
                                            source: Dynamic| {
        channel(&builder, call, handle, ChannelRequest { input, source, options: Map::new() })
    });
    bind!(engine, builder, "channel", move |call: NativeCallContext,
                                            handle: Handle<T>,
                                            input: Dynamic,
                                            source: Dynamic,
                                            options: Map| {
        channel(&builder, call, handle, ChannelRequest { input, source, options })
    });
}

fn transition(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    name: &str,
    seconds: &Dynamic,
) -> RhaiResult<Handle<TransitionTracks>> {
    let (shot, span) = (builder.shot.zip(builder.shot_time()))
        .ok_or("a transition blends a shot in, so it belongs in the body of that shot")?;
    if builder.demo.timeline.transitions.last().is_some_and(|last| last.shot == shot) {
        return Err("this shot has a transition already".into());
    }
    let seconds = value::within(seconds, "a transition's length in seconds", 0.0..=MAX_DURATION)?;
    let source = transition_source(builder, call, name)?;
    let transition = TransitionTracks {
        shot,
        during: span.start..span.end.min(span.start + seconds),
        seconds,
        progress: None.into(),
        shader: new_use(builder, source)?,
        outgoing_features: ShaderFeatures::default(),
    };
    Handle::add(builder, |timeline| &mut timeline.transitions, transition, (MAX_USES, "transitions"))
}

/// A built-in transition, or else a file.
fn transition_source(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    name: &str,
) -> RhaiResult<ShaderSource> {
    if let Some((name, code)) = built_in::transition(name) {
        return Ok(ShaderSource::BuiltIn(name, code));
    }
    let path = builder.file(call, name);
    if builder.is_unknown_word(name, &path) {
        let names = built_in::TRANSITIONS.map(|known| known.0);
        let (list, suggestion) = (names.join(", "), error::suggestion(name, names));
        return Err(format!(
            "there is no transition {name:?}; give a shader's path, or one of {list}{suggestion}"
        )
        .into());
    }
    Ok(ShaderSource::File(path, Role::Transition))
}

fn sky_shader(
    builder: &mut DemoBuilder,
    call: &NativeCallContext,
    handle: &Handle<SkyTracks>,
    path: Dynamic,
) -> RhaiResult<()> {
    let mut index = None;
    if !path.is_unit() {
        let path = builder.file(call, &value::text(&path, "shader")?);
        let shader = new_use(builder, ShaderSource::File(path, Role::Sky))?;
        let added =
            Handle::add(builder, |timeline| &mut timeline.sky_shaders, shader, (MAX_USES, "sky shaders"))?;
        index = Some(added.index);
    }
    let shot = handle.override_span(builder);
    builder.demo.timeline.sky_shader.set(index, shot);
    Ok(())
}

/// The tracks of a new use of a shader. The shader is compiled, unless the demo has it already.
fn new_use(builder: &mut DemoBuilder, source: ShaderSource) -> RhaiResult<ShaderTracks> {
    let key = match &source {
        ShaderSource::File(path, role) => ShaderSource::File(builder.context.files.key(path), *role),
        built_in => built_in.clone(),
    };
    let shaders = &mut builder.demo.content.shaders;
    let index = builder.shader_sources.iter().position(|known| *known == key).unwrap_or(shaders.len());
    if index == MAX_SHADERS {
        return Err(format!("a demo can have at most {MAX_SHADERS} different shaders").into());
    }
    if index == shaders.len() {
        shaders.push(builder.context.shader(&source).map_err(error::from_anyhow)?);
        builder.shader_sources.push(key);
    }
    let shader = shaders[index].clone();
    let inputs = channels::defaults(builder, &shader)?;
    Ok(ShaderTracks {
        shader,
        index,
        origin: builder.origin(),
        time: None.into(),
        uniforms: BTreeMap::new(),
        inputs,
    })
}
