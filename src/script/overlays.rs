//! `text` and `image`.

use glam::Vec2;
use rhai::{Dynamic, Engine, NativeCallContext};

use super::{
    error::{self, Outcome},
    property::{COLOR, Handle, NUMBER, POINT, Properties},
    stage::{SharedStage, Stage, bind},
    value,
};
use crate::{
    bitmap::Bitmap,
    graphic::Graphic,
    import::{
        bitmap,
        text::{Font, Text},
    },
    timeline::{OverlayTracks, Presence},
};

const MAX_OVERLAYS: usize = 10_000;
const IMAGE_SIZE: f32 = 0.25;

/// A text is set once the script has run, since its font is named after its words.
pub enum Drawing {
    Text(Text),
    /// With where it hangs on its anchor, as a text does.
    Image(Bitmap, f32),
}

impl Drawing {
    pub fn into_graphic(self) -> Graphic {
        match self {
            Self::Text(text) => {
                text.warn_of_missing_letters();
                Graphic::Outline(text.outline())
            }
            Self::Image(bitmap, align) => Graphic::Image(bitmap, Vec2::new(align, 0.5)),
        }
    }
}

pub fn register(engine: &mut Engine, stage: &SharedStage) {
    bind!(engine, stage, "text", move |words: Dynamic| {
        let text = Text::new(&words.to_string()).map_err(error::from_anyhow)?;
        stage.edit(|stage| add(stage, Drawing::Text(text), OverlayTracks::default()))
    });
    bind!(engine, stage, "image", move |call: NativeCallContext, path: &str| {
        stage.edit(|stage| {
            let path = stage.file(&call, path);
            let bitmap = stage
                .workshop
                .read(&path, bitmap::MAX_FILE_BYTES, |bytes| bitmap::decode(&bytes))
                .map_err(error::from_anyhow)?;
            add(
                stage,
                Drawing::Image(bitmap, 0.5),
                OverlayTracks { size: IMAGE_SIZE.into(), ..OverlayTracks::default() },
            )
        })
    });

    Properties::of("Overlay", engine, stage, |timeline, index| &mut timeline.overlays[index])
        .presence(|overlay| &mut overlay.0)
        .add("position", POINT, |overlay| &mut overlay.1.position)
        .add("size", NUMBER, |overlay| &mut overlay.1.size)
        .add("rotation", NUMBER, |overlay| &mut overlay.1.rotation)
        .add("color", COLOR, |overlay| &mut overlay.1.color)
        .add("opacity", NUMBER, |overlay| &mut overlay.1.opacity)
        .add("shadow", NUMBER, |overlay| &mut overlay.1.shadow)
        .method("align", |stage, _, handle, name| {
            let (Drawing::Text(Text { align, .. }) | Drawing::Image(_, align)) =
                &mut stage.drawings[handle.index];
            *align = alignment(&name)?;
            Ok(())
        })
        .method("font", |stage, call, handle, name| {
            text_of(stage, handle.index)?.font = font(stage, call, &name)?;
            Ok(())
        })
        .method("spacing", |stage, _, handle, spacing| {
            text_of(stage, handle.index)?.spacing = value::within(&spacing, "spacing", -1.0..=10.0)? as f32;
            Ok(())
        });
}

fn add(
    stage: &mut Stage,
    drawing: Drawing,
    tracks: OverlayTracks,
) -> Outcome<Handle<(Presence, OverlayTracks)>> {
    let overlay = (stage.presence(), tracks);
    let handle =
        Handle::add(stage, |timeline| &mut timeline.overlays, overlay, (MAX_OVERLAYS, "texts and images"))?;
    stage.drawings.push(drawing);
    Ok(handle)
}

fn text_of(stage: &mut Stage, index: usize) -> Outcome<&mut Text> {
    match &mut stage.drawings[index] {
        Drawing::Text(text) => Ok(text),
        Drawing::Image(..) => Err("that is for a text, not an image".into()),
    }
}

pub fn alignment(name: &Dynamic) -> Outcome<f32> {
    error::choose(
        "alignment",
        &value::text(name, "align")?,
        [("left", 0.0), ("center", 0.5), ("centre", 0.5), ("right", 1.0)],
    )
}

/// An embedded style, or a file.
pub fn font(stage: &mut Stage, call: &NativeCallContext, name: &Dynamic) -> Outcome<Font> {
    let name = value::text(name, "font")?;
    let path = stage.file(call, &name);
    Font::embedded(&name.to_lowercase())
        .map_or_else(|| stage.workshop.font(&path).map_err(error::from_anyhow), Ok)
}
