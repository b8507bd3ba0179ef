//! `sun`, `sky`, `fog`, `ground`, `light` and `post`.

use rhai::Engine;

use super::{
    error::Outcome,
    property::{COLOR, FLAG, Handle, NUMBER, Properties, VECTOR},
    stage::{SharedStage, bind},
};
use crate::timeline::{FogTracks, GroundTracks, LightTracks, PostTracks, SkyTracks, SunTracks};

/// Over the whole demo. Fewer can shine at once.
const MAX_LIGHTS: usize = 100_000;

/// Each property has the name of its track.
macro_rules! properties {
    ($of:expr, $($kind:ident: $($field:ident)*),*) => {
        $of$($(.add(stringify!($field), $kind, |tracks| &mut tracks.$field))*)*
    };
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    engine
        .register_fn("sun", || Handle::<SunTracks>::ONLY)
        .register_fn("sky", || Handle::<SkyTracks>::ONLY)
        .register_fn("fog", || Handle::<FogTracks>::ONLY)
        .register_fn("post", || Handle::<PostTracks>::ONLY);
    // Naming the ground for the first time, in the demo or in a shot, is what puts it there.
    bind!(engine, stage, "ground", move || -> Outcome<_> {
        stage.edit(|stage| {
            let shot = stage.shot_time();
            if stage.grounded.insert(stage.shot) && (shot.is_none() || !stage.grounded.contains(&None)) {
                stage.demo.timeline.ground.visible.set(true.into(), shot);
            }
            Ok(Handle::<GroundTracks>::ONLY)
        })
    });
    bind!(engine, stage, "light", move || {
        stage.edit(|stage| {
            let light = (stage.presence(), LightTracks::default());
            Handle::add(stage, |timeline| &mut timeline.lights, light, (MAX_LIGHTS, "lights"))
        })
    });

    properties!(Properties::of("Sun", engine, stage, |timeline, _| &mut timeline.sun), VECTOR: direction, COLOR: color, NUMBER: intensity size);
    properties!(Properties::of("Sky", engine, stage, |timeline, _| &mut timeline.sky), COLOR: zenith horizon nadir, NUMBER: intensity);
    properties!(Properties::of("Fog", engine, stage, |timeline, _| &mut timeline.fog), COLOR: color, NUMBER: density height);
    properties!(
        Properties::of("Ground", engine, stage, |timeline, _| &mut timeline.ground),
        FLAG: visible, COLOR: color, NUMBER: height metal roughness
    );
    properties!(
        Properties::of("Post", engine, stage, |timeline, _| &mut timeline.post),
        COLOR: tint lift fade_color flash_color,
        NUMBER: exposure bloom filmic contrast saturation vignette grain dither fade flash
    );
    Properties::of("Light", engine, stage, |timeline, index| &mut timeline.lights[index])
        .presence(|light| &mut light.0)
        .add("position", VECTOR, |light| &mut light.1.position)
        .add("color", COLOR, |light| &mut light.1.color)
        .add("intensity", NUMBER, |light| &mut light.1.intensity)
        .add("reach", NUMBER, |light| &mut light.1.reach)
        .add("radius", NUMBER, |light| &mut light.1.radius);
}
