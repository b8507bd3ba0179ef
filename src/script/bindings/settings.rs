//! `resolution`, `fps` and `param`: what a script asks of its renders, and what `--set` can change.

use glam::UVec2;
use rhai::{Dynamic, Engine};

use crate::{
    asset::FRAME_RATES,
    bitmap::MAX_PICTURE_SIDE,
    script::engine::{
        builder::{SharedBuilder, bind},
        value,
    },
};

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "resolution", move |width: Dynamic, height: Dynamic| {
        let [width, height] =
            [width, height].map(|side| value::within(&side, "resolution", 1.0..=MAX_PICTURE_SIDE.into()));
        let size = UVec2::new(width?.round() as u32, height?.round() as u32);
        builder.edit(|builder| Ok(builder.demo.size.replace(size))).map(drop)
    });
    bind!(engine, builder, "fps", move |rate: Dynamic| {
        let rate = value::within(&rate, "fps", FRAME_RATES)?;
        builder.edit(|builder| Ok(builder.demo.fps.replace(rate))).map(drop)
    });
    bind!(engine, builder, "param", move |name: &str, default: Dynamic| {
        builder.edit(|builder| {
            builder.parameters.push(name.into());
            let setting = builder.context.overrides.iter().rfind(|setting| setting.0 == name);
            setting.map_or(Ok(default.clone()), |(_, text)| {
                value::parse_like(&default, text).ok_or_else(|| {
                    format!("--set {name}={text}: it must be a value such as {default:?}").into()
                })
            })
        })
    });
}
