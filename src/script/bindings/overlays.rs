//! `text` and `image`.

use rhai::{Dynamic, Engine, NativeCallContext};

use crate::{
    import::{
        bitmap,
        text::{Font, Text},
    },
    script::engine::{
        builder::{DemoBuilder, OverlayContent, SharedBuilder, bind},
        error::{self, RhaiResult},
        property::{COLOR, Handle, NUMBER, POINT, Properties},
        value,
    },
    timeline::{OverlayTracks, Visibility},
};

const MAX_OVERLAYS: usize = 10_000;
/// An image's default height, as a fraction of the picture's.
const IMAGE_SIZE: f32 = 0.25;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    bind!(engine, builder, "text", move |words: Dynamic| {
        let text = Text::new(&words.to_string()).map_err(error::from_anyhow)?;
        builder.edit(|builder| add(builder, OverlayContent::Text(text), OverlayTracks::default()))
    });
    bind!(engine, builder, "image", move |call: NativeCallContext, path: &str| {
        builder.edit(|builder| {
            let path = builder.file(&call, path);
            let bitmap = builder
                .context
                .read(&path, bitmap::MAX_FILE_BYTES, |bytes| bitmap::decode(&bytes))
                .map_err(error::from_anyhow)?;
            add(
                builder,
                OverlayContent::Image(bitmap, 0.5),
                OverlayTracks { size: IMAGE_SIZE.into(), ..OverlayTracks::default() },
            )
        })
    });

    Properties::of("Overlay", engine, builder, |timeline, index| &mut timeline.overlays[index])
        .visibility(|overlay| &mut overlay.0)
        .add("position", POINT, |overlay| &mut overlay.1.position)
        .add("size", NUMBER, |overlay| &mut overlay.1.size)
        .add("rotation", NUMBER, |overlay| &mut overlay.1.rotation)
        .add("color", COLOR, |overlay| &mut overlay.1.color)
        .add("opacity", NUMBER, |overlay| &mut overlay.1.opacity)
        .add("shadow", NUMBER, |overlay| &mut overlay.1.shadow)
        .method("align", |builder, _, handle, name| {
            let (OverlayContent::Text(Text { align, .. }) | OverlayContent::Image(_, align)) =
                &mut builder.overlay_contents[handle.index];
            *align = alignment(&name)?;
            Ok(())
        })
        .method("font", |builder, call, handle, name| {
            text_of(builder, handle.index)?.font = font(builder, call, &name)?;
            Ok(())
        })
        .method("spacing", |builder, _, handle, spacing| {
            text_of(builder, handle.index)?.spacing = value::within(&spacing, "spacing", -1.0..=10.0)? as f32;
            Ok(())
        });
}

fn add(
    builder: &mut DemoBuilder,
    content: OverlayContent,
    tracks: OverlayTracks,
) -> RhaiResult<Handle<(Visibility, OverlayTracks)>> {
    let overlay = (builder.visibility(), tracks);
    let handle =
        Handle::add(builder, |timeline| &mut timeline.overlays, overlay, (MAX_OVERLAYS, "texts and images"))?;
    builder.overlay_contents.push(content);
    Ok(handle)
}

fn text_of(builder: &mut DemoBuilder, index: usize) -> RhaiResult<&mut Text> {
    match &mut builder.overlay_contents[index] {
        OverlayContent::Text(text) => Ok(text),
        OverlayContent::Image(..) => Err("that is for a text, not an image".into()),
    }
}

/// The point of the width that lies on the overlay's position: 0 is the left edge, and 1 the right.
pub fn alignment(name: &Dynamic) -> RhaiResult<f32> {
    error::choose(
        "alignment",
        &value::text(name, "align")?,
        [("left", 0.0), ("center", 0.5), ("centre", 0.5), ("right", 1.0)],
    )
}

/// The font that `name` stands for: a style of the embedded font, or else a file.
pub fn font(builder: &mut DemoBuilder, call: &NativeCallContext, name: &Dynamic) -> RhaiResult<Font> {
    let name = value::text(name, "font")?;
    let path = builder.file(call, &name);
    Font::embedded(&name.to_lowercase())
        .map_or_else(|| builder.context.font(&path).map_err(error::from_anyhow), Ok)
}
