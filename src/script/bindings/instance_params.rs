//! The setters that only some kinds of instance have: a field's `inflate`, `morph` and `filter`, and a volume's cuts and layers.

use glam::Vec3;
use rhai::{Dynamic, Engine, NativeCallContext};

use super::assets::AssetHandle;
use crate::{
    asset::{AssetData, Kind},
    script::engine::{
        builder::{DemoBuilder, SharedBuilder, bind},
        error::{self, RhaiResult},
        property::{COLOR, FLAG, Handle, NUMBER, Properties, VECTOR},
        value,
    },
    timeline::{Actor, InstanceParamTracks, LayerOverrideTracks, Track},
};

const MAX_LAYERS: usize = 1_000_000;

type Instance = Handle<Actor>;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "inflate", move |call: NativeCallContext, instance: Instance, cells: Dynamic| {
        builder.edit(|builder| {
            let track = NUMBER.track("inflate", builder, &call, &cells)?;
            set(builder, &instance, ("inflate", Kind::Sdf), track, |params| &mut params.field.inflation)
                .map(|()| instance)
        })
    });
    bind!(engine, builder, "filter", move |instance: Instance, name: &str| builder.edit(|builder| {
        let is_cubic = error::choose("filter", name, [("linear", false), ("cubic", true)])?;
        set(builder, &instance, ("filter", Kind::Sdf), is_cubic.into(), |params| &mut params.field.is_cubic)
            .map(|()| instance)
    }));
    bind!(engine, builder, "morph", move |call: NativeCallContext,
                                          instance: Instance,
                                          target: AssetHandle,
                                          morph: Dynamic| builder.edit(
        |builder| {
            require_kind(builder, target.index, ("morph", Kind::Sdf))?;
            let morph = NUMBER.track("morph", builder, &call, &morph)?;
            set(builder, &instance, ("morph", Kind::Sdf), Some(target.index as f64).into(), |params| {
                &mut params.target
            })?;
            set(builder, &instance, ("morph", Kind::Sdf), morph, |params| &mut params.field.morph)
                .map(|()| instance)
        }
    ));

    type Slot = fn(&mut InstanceParamTracks) -> &mut Track<Vec3>;
    let cuts: [(&str, [Slot; 2]); 2] = [
        ("cut_plane", [|params| &mut params.cut.point, |params| &mut params.cut.normal]),
        ("cut_box", [|params| &mut params.cut.corner, |params| &mut params.cut.other_corner]),
    ];
    for (name, slots) in cuts {
        bind!(engine, builder, name, move |call: NativeCallContext,
                                           instance: Instance,
                                           first: Dynamic,
                                           second: Dynamic| builder
            .edit(|builder| {
                for (given, slot) in [first, second].iter().zip(slots) {
                    set(
                        builder,
                        &instance,
                        (name, Kind::Layers),
                        VECTOR.track(name, builder, &call, given)?,
                        slot,
                    )?;
                }
                Ok(instance)
            }));
    }
    bind!(engine, builder, "layer", move |instance: Instance, label: Dynamic| builder
        .edit(|builder| layer(builder, &instance, &label, &label)));
    bind!(engine, builder, "layer", move |instance: Instance, first: Dynamic, last: Dynamic| builder
        .edit(|builder| layer(builder, &instance, &first, &last)));
    let labels = |handle: &mut AssetHandle| match &handle.asset.data {
        AssetData::Layers(stack) => {
            stack.styles.iter().map(|style| Dynamic::from_int(style.0.into())).collect()
        }
        _ => Vec::new(),
    };
    engine.register_get("labels", labels).register_fn("labels", labels);
    Properties::of("Layer", engine, builder, |timeline, index| &mut timeline.layers[index])
        .add("color", COLOR, |layer| &mut layer.color)
        .add("opacity", NUMBER, |layer| &mut layer.opacity)
        .add("visible", FLAG, |layer| &mut layer.visible)
        .add("emission", NUMBER, |layer| &mut layer.emission)
        .add("metal", NUMBER, |layer| &mut layer.metal)
        .add("roughness", NUMBER, |layer| &mut layer.roughness)
        .add("ior", NUMBER, |layer| &mut layer.ior);
}

/// Fails unless the asset is of the kind that the setter `name` is for.
fn require_kind(builder: &DemoBuilder, asset: usize, (name, kind): (&str, Kind)) -> RhaiResult<()> {
    let asset = &builder.demo.content.assets[asset];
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

/// Stores a track in an instance's parameters. `setter` is the method's name, and the kind of asset that it is for.
fn set<T: crate::timeline::Animatable>(
    builder: &mut DemoBuilder,
    instance: &Instance,
    setter: (&str, Kind),
    track: Track<T>,
    slot: fn(&mut InstanceParamTracks) -> &mut Track<T>,
) -> RhaiResult<()> {
    require_kind(builder, builder.demo.timeline.actors[instance.index].asset, setter)?;
    let shot = instance.override_span(builder);
    slot(builder.demo.timeline.actors[instance.index].params.get_or_insert_default()).set(track, shot);
    Ok(())
}

/// Adds an override for the labels from `first` to `last`, and returns its handle.
fn layer(
    builder: &mut DemoBuilder,
    instance: &Instance,
    first: &Dynamic,
    last: &Dynamic,
) -> RhaiResult<Handle<LayerOverrideTracks>> {
    let asset = builder.demo.timeline.actors[instance.index].asset;
    require_kind(builder, asset, ("layer", Kind::Layers))?;
    let label =
        |given| value::within(given, "layer", 0.0..=u16::MAX.into()).map(|label| label.round() as u16);
    let labels = label(first)?..=label(last)?;
    let asset = &builder.demo.content.assets[asset];
    if !matches!(&asset.data, AssetData::Layers(stack) if stack.styles.iter().any(|style| labels.contains(&style.0)))
    {
        return Err(format!("{} has no such label; its `.labels` lists those that it has", asset.name).into());
    }
    let added = Handle::add(
        builder,
        |timeline| &mut timeline.layers,
        LayerOverrideTracks::default(),
        (MAX_LAYERS, "changes to layers"),
    )?;
    builder.demo.timeline.actors[instance.index]
        .params
        .get_or_insert_default()
        .layers
        .push((labels, added.index));
    Ok(instance.child(added.index))
}
