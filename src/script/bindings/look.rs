//! `sun`, `sky`, `fog`, `ground`, `light` and `post`.

use std::sync::Arc;

use rhai::{Dynamic, Engine, NativeCallContext};

use crate::{
    script::engine::{
        builder::{DemoBuilder, SharedBuilder, bind},
        error::{self, RhaiResult},
        property::{COLOR, FLAG, Handle, NUMBER, Properties, VECTOR},
        value,
    },
    timeline::{FogTracks, GroundTracks, LightTracks, PostTracks, SkyTracks, SunTracks},
};

/// The limit for the whole demo. The limit for one moment is lower.
const MAX_LIGHTS: usize = 100_000;

/// Registers a setter for each listed track, under the track's own name.
macro_rules! properties {
    ($of:expr, $($kind:ident: $($field:ident)*),*) => {
        $of$($(.add(stringify!($field), $kind, |tracks| &mut tracks.$field))*)*
    };
}

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    engine
        .register_fn("sun", || Handle::<SunTracks>::ONLY)
        .register_fn("sky", || Handle::<SkyTracks>::ONLY)
        .register_fn("fog", || Handle::<FogTracks>::ONLY)
        .register_fn("post", || Handle::<PostTracks>::ONLY);
    // The first call of `ground()` makes it visible: for the whole demo, or in a shot for that shot.
    bind!(engine, builder, "ground", move || -> RhaiResult<_> {
        builder.edit(|builder| {
            let shot = builder.shot_time();
            if builder.shots_with_ground.insert(builder.shot)
                && (shot.is_none() || !builder.shots_with_ground.contains(&None))
            {
                builder.demo.timeline.ground.visible.set(true.into(), shot);
            }
            Ok(Handle::<GroundTracks>::ONLY)
        })
    });
    bind!(engine, builder, "light", move || {
        builder.edit(|builder| {
            let light = (builder.visibility(), LightTracks::default());
            Handle::add(builder, |timeline| &mut timeline.lights, light, (MAX_LIGHTS, "lights"))
        })
    });

    properties!(Properties::of("Sun", engine, builder, |timeline, _| &mut timeline.sun), VECTOR: direction, COLOR: color, NUMBER: intensity size);
    properties!(Properties::of("Sky", engine, builder, |timeline, _| &mut timeline.sky), COLOR: zenith horizon nadir, NUMBER: intensity rotation)
        .method("image", |builder, call, handle, path| {
            let image = if path.is_unit() { None } else { Some(sky_picture(builder, call, &path)?) };
            let shot = handle.override_span(builder);
            builder.demo.timeline.sky_shader.set(None, shot.clone());
            builder.demo.timeline.sky.image.set(image.into(), shot);
            Ok(())
        });
    properties!(Properties::of("Fog", engine, builder, |timeline, _| &mut timeline.fog), COLOR: color, NUMBER: density height shafts);
    properties!(
        Properties::of("Ground", engine, builder, |timeline, _| &mut timeline.ground),
        FLAG: visible shadow_catcher, COLOR: color, NUMBER: height metal roughness
    );
    properties!(
        Properties::of("Post", engine, builder, |timeline, _| &mut timeline.post),
        COLOR: tint lift fade_color flash_color,
        NUMBER: exposure bloom filmic contrast saturation vignette grain dither fade flash clamp_indirect
    );
    Properties::of("Light", engine, builder, |timeline, index| &mut timeline.lights[index])
        .visibility(|light| &mut light.0)
        .add("position", VECTOR, |light| &mut light.1.position)
        .add("color", COLOR, |light| &mut light.1.color)
        .add("intensity", NUMBER, |light| &mut light.1.intensity)
        .add("reach", NUMBER, |light| &mut light.1.reach)
        .add("radius", NUMBER, |light| &mut light.1.radius);
}

/// Loads a sky's picture, unless the demo has it already, and returns its index.
fn sky_picture(builder: &mut DemoBuilder, call: &NativeCallContext, path: &Dynamic) -> RhaiResult<usize> {
    let path = builder.file(call, &value::text(path, "image")?);
    let picture = builder.context.sky(&path).map_err(error::from_anyhow)?;
    let skies = &mut builder.demo.content.skies;
    Ok(skies.iter().position(|known| Arc::ptr_eq(known, &picture)).unwrap_or_else(|| {
        skies.push(picture);
        skies.len() - 1
    }))
}
