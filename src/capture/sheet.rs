//! Contact sheets, which show a whole demo as a grid of labelled thumbnails.

use std::ops::Range;

use anyhow::Result;
use glam::{UVec2, Vec2};

use crate::{
    bitmap::Bitmap,
    import::text::Text,
    progress,
    render::{HudItem, Renderer},
    scene::OverlayStyle,
    timeline::Timeline,
};

/// The pixels between two thumbnails.
const GAP: u32 = 4;
const BACKGROUND: [u8; 4] = [16, 17, 20, 255];
const MAX_SHOT_NAME_CHARS: usize = 60;

/// Divides `span` into `count` equal parts, and renders the middle of each. The sheet is at most `size`, and
/// each of its cells has the aspect ratio of `size`.
pub fn contact_sheet(
    renderer: &mut Renderer,
    timeline: &Timeline,
    span: Range<f64>,
    count: u32,
    size: UVec2,
) -> Result<Bitmap> {
    let columns = f64::from(count).sqrt().ceil() as u32;
    let cell = (size / columns).max(UVec2::splat(2 * GAP));
    let tile = cell - GAP;
    let size = cell * UVec2::new(columns, count.div_ceil(columns));
    let mut sheet = Bitmap { size, pixels: vec![BACKGROUND; size.element_product() as usize] };
    renderer.resize(tile)?;
    renderer.prepare_in_background(timeline.all_features())?;
    let time_of = |index| span.start + (span.end - span.start) * (f64::from(index) + 0.5) / f64::from(count);
    for index in progress::bar("Rendering", count as usize).wrap_iter(0..count) {
        let time = time_of(index);
        renderer.look_ahead((index + 1..count).map(time_of), &|time, is_wanted| {
            timeline.frames_at(time, is_wanted)
        });
        let shot: String = timeline
            .shot_at(time)
            .iter()
            .flat_map(|shot| shot.name.chars())
            .take(MAX_SHOT_NAME_CHARS)
            .collect();
        let label = Text { align: 0.0, ..Text::new(&format!("{time:.1} s   {shot}"))? };
        let style = OverlayStyle {
            position: Vec2::new(0.02, 0.94),
            size: 0.07,
            shadow: 1.0,
            ..OverlayStyle::default()
        };
        renderer.hud = vec![HudItem { outline: label.outline(), style }];

        let pixels = renderer.snapshot(&|time| timeline.scene_at(time), time)?;
        let corner = cell * UVec2::new(index % columns, index / columns) + GAP / 2;
        for (y, row) in (corner.y..).zip(pixels.as_chunks().0.chunks(tile.x as usize)) {
            sheet.pixels[(y * size.x + corner.x) as usize..][..row.len()].copy_from_slice(row);
        }
    }
    Ok(sheet)
}
