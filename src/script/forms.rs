//! What only some kinds of instance can do: a field's `inflate`, `morph` and `filter`, and a volume's cuts and layers.

use glam::Vec3;
use rhai::{Dynamic, Engine, NativeCallContext};

use super::{
    assets::AssetHandle,
    error::{self, Outcome},
    property::{COLOR, FLAG, Handle, NUMBER, Properties, VECTOR},
    stage::{SharedStage, Stage, bind},
    value,
};
use crate::{
    asset::{AssetData, Kind},
    timeline::{Actor, InstanceParamTracks, LayerOverrideTracks, Track},
};

const MAX_LAYERS: usize = 1_000_000;

type Instance = Handle<Actor>;

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "inflate", move |call: NativeCallContext, instance: Instance, cells: Dynamic| stage
        .edit(|stage| {
            let track = NUMBER.track("inflate", stage, &call, &cells)?;
            set(stage, &instance, ("inflate", Kind::Sdf), track, |params| &mut params.field.inflation)
                .map(|()| instance)
        }));
    bind!(engine, stage, "filter", move |instance: Instance, name: &str| stage.edit(|stage| {
        let is_cubic = error::choose("filter", name, [("linear", false), ("cubic", true)])?;
        set(stage, &instance, ("filter", Kind::Sdf), is_cubic.into(), |params| &mut params.field.is_cubic)
            .map(|()| instance)
    }));
    bind!(engine, stage, "morph", move |call: NativeCallContext,
                                        instance: Instance,
                                        target: AssetHandle,
                                        morph: Dynamic| stage.edit(
        |stage| {
            expect(stage, target.index, ("morph", Kind::Sdf))?;
            let morph = NUMBER.track("morph", stage, &call, &morph)?;
            set(stage, &instance, ("morph", Kind::Sdf), Some(target.index as f64).into(), |params| {
                &mut params.target
            })?;
            set(stage, &instance, ("morph", Kind::Sdf), morph, |params| &mut params.field.morph)
                .map(|()| instance)
        }
    ));

    type Slot = fn(&mut InstanceParamTracks) -> &mut Track<Vec3>;
    let cuts: [(&str, [Slot; 2]); 2] = [
        ("cut_plane", [|params| &mut params.cut.point, |params| &mut params.cut.normal]),
        ("cut_box", [|params| &mut params.cut.corner, |params| &mut params.cut.other_corner]),
    ];
    for (name, slots) in cuts {
        bind!(engine, stage, name, move |call: NativeCallContext,
                                         instance: Instance,
                                         first: Dynamic,
                                         second: Dynamic| stage.edit(
            |stage| {
                for (given, slot) in [first, second].iter().zip(slots) {
                    set(
                        stage,
                        &instance,
                        (name, Kind::Layers),
                        VECTOR.track(name, stage, &call, given)?,
                        slot,
                    )?;
                }
                Ok(instance)
            }
        ));
    }
    bind!(engine, stage, "layer", move |instance: Instance, label: Dynamic| stage
        .edit(|stage| layer(stage, &instance, &label, &label)));
    bind!(engine, stage, "layer", move |instance: Instance, first: Dynamic, last: Dynamic| stage
        .edit(|stage| layer(stage, &instance, &first, &last)));
    let labels = |handle: &mut AssetHandle| match &handle.asset.data {
        AssetData::Layers(stack) => {
            stack.styles.iter().map(|style| Dynamic::from_int(style.0.into())).collect()
        }
        _ => Vec::new(),
    };
    engine.register_get("labels", labels).register_fn("labels", labels);
    Properties::of("Layer", engine, stage, |timeline, index| &mut timeline.layers[index])
        .add("color", COLOR, |layer| &mut layer.color)
        .add("opacity", NUMBER, |layer| &mut layer.opacity)
        .add("visible", FLAG, |layer| &mut layer.visible)
        .add("emission", NUMBER, |layer| &mut layer.emission)
        .add("metal", NUMBER, |layer| &mut layer.metal)
        .add("roughness", NUMBER, |layer| &mut layer.roughness)
        .add("ior", NUMBER, |layer| &mut layer.ior);
}

fn expect(stage: &Stage, asset: usize, (name, kind): (&str, Kind)) -> Outcome<()> {
    let asset = &stage.demo.content.assets[asset];
    if asset.data.kind() == kind {
        return Ok(());
    }
    Err(format!(
        "{name} is for assets of the kind {kind}, and that of {} is {}",
        asset.name,
        asset.data.kind()
    )
    .into())
}

fn set<T: crate::timeline::Lanes>(
    stage: &mut Stage,
    instance: &Instance,
    setter: (&str, Kind),
    track: Track<T>,
    slot: fn(&mut InstanceParamTracks) -> &mut Track<T>,
) -> Outcome<()> {
    expect(stage, stage.demo.timeline.actors[instance.index].asset, setter)?;
    let shot = instance.guest_time(stage);
    slot(stage.demo.timeline.actors[instance.index].params.get_or_insert_default()).set(track, shot);
    Ok(())
}

fn layer(
    stage: &mut Stage,
    instance: &Instance,
    first: &Dynamic,
    last: &Dynamic,
) -> Outcome<Handle<LayerOverrideTracks>> {
    let asset = stage.demo.timeline.actors[instance.index].asset;
    expect(stage, asset, ("layer", Kind::Layers))?;
    let label =
        |given| value::within(given, "layer", 0.0..=u16::MAX.into()).map(|label| label.round() as u16);
    let labels = label(first)?..=label(last)?;
    let asset = &stage.demo.content.assets[asset];
    if !matches!(&asset.data, AssetData::Layers(stack) if stack.styles.iter().any(|style| labels.contains(&style.0)))
    {
        return Err(format!("{} has no such label; its `.labels` lists those that it has", asset.name).into());
    }
    let added = Handle::add(
        stage,
        |timeline| &mut timeline.layers,
        LayerOverrideTracks::default(),
        (MAX_LAYERS, "changes to layers"),
    )?;
    stage.demo.timeline.actors[instance.index]
        .params
        .get_or_insert_default()
        .layers
        .push((labels, added.index));
    Ok(instance.part(added.index))
}
