//! Lays text out as contours: unicode-bidi orders the runs, harfrust shapes them, and skrifa reads the glyphs.
//!
//! Lengths are in ems, that is, in units of the type size. X points right and Y points down.

mod flatten;
mod font;
mod solid;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use glam::Vec2;
use harfrust::{Buffer, Direction, GlyphId, ShapeOptions, ShaperFont};
use unicode_bidi::ParagraphBidiInfo;

use self::flatten::Flattener;
pub use self::{font::Font, solid::extrude};
use crate::graphic::Outline;

const MAX_CHARACTERS: usize = 10_000;
/// How many missing characters a warning lists.
const MAX_LISTED_CHARACTERS: usize = 8;
/// The distance from one baseline to the next, in ems.
pub const LINE_HEIGHT: f32 = 1.3;
/// The height of capital letters in a font that does not state it, in ems.
const DEFAULT_CAP_HEIGHT: f32 = 0.7;

/// A string of one or more lines, and how to set it.
#[derive(Clone, PartialEq)]
pub struct Text {
    pub content: String,
    pub font: Font,
    /// Which point of each line lies at x = 0, from 0 for its left end to 1 for its right end.
    pub align: f32,
    /// Extra space between letters, in ems.
    pub spacing: f32,
}

impl Text {
    pub fn new(content: &str) -> Result<Self> {
        ensure!(
            content.chars().count() <= MAX_CHARACTERS,
            "a text can have at most {MAX_CHARACTERS} characters"
        );
        let font = Font::embedded("regular").expect("it is embedded");
        Ok(Self { content: content.replace('\t', "    "), font, align: 0.5, spacing: 0.0 })
    }

    /// Prints a warning if the font has no glyph for some of the text's letters or digits.
    pub fn warn_of_missing_glyphs(&self) {
        let face = self.font.face();
        let charmap = face.charmap();
        let missing: String = self
            .content
            .chars()
            .filter(|&c| c.is_alphanumeric() && charmap.map_unicode(c).is_none())
            .take(MAX_LISTED_CHARACTERS)
            .collect();
        if !missing.is_empty() {
            log::warn!("the font has no letters for {missing:?}; name one that has, with .font(path)");
        }
    }

    /// Returns the contours of all lines. The level y = 0 lies midway between the top of the first line's capital
    /// letters and the last line's baseline.
    pub fn outline(&self) -> Outline {
        let face = self.font.face();
        let ems_per_unit = 1.0 / f32::from(face.units_per_em());
        let cap_height = (face.metrics().cap_height.map(|height| height.to_f32()))
            .filter(|&height| height > 0.0)
            .map_or(DEFAULT_CAP_HEIGHT, |height| height * ems_per_unit);
        let first_baseline =
            (cap_height - LINE_HEIGHT * self.content.lines().count().saturating_sub(1) as f32) / 2.0;
        let contours = |(row, line): (usize, &str)| {
            self.line_contours(&face, line, ems_per_unit, first_baseline + LINE_HEIGHT * row as f32)
        };
        Outline { lines: self.content.lines().enumerate().map(contours).collect() }
    }

    fn line_contours(
        &self,
        face: &skrifa::Font,
        line: &str,
        ems_per_unit: f32,
        baseline: f32,
    ) -> Vec<Vec<Vec2>> {
        let outlines = face.outline_glyphs();
        let (mut flattener, mut width) = (Flattener::new(face.units_per_em()), 0.0);
        for run in shape(face, line) {
            for (glyph, position) in run.glyph_infos().iter().zip(run.glyph_positions()) {
                let offset = Vec2::new(position.x_offset as f32, -position.y_offset as f32);
                if let Some(outline) = outlines.get(GlyphId::new(glyph.glyph_id)) {
                    flattener.add_glyph(&outline, Vec2::new(width, baseline) + offset * ems_per_unit);
                }
                // Combining marks have no advance, and get no letter spacing.
                let spacing = if position.x_advance == 0 { 0.0 } else { self.spacing };
                width += position.x_advance as f32 * ems_per_unit + spacing;
            }
        }
        for point in flattener.contours.iter_mut().flatten() {
            point.x -= self.align * (width - self.spacing);
        }
        flattener.contours
    }
}

/// Splits a line into runs of one direction, and returns the positioned glyphs of each run from left to right.
fn shape(face: &skrifa::Font, line: &str) -> Vec<Buffer> {
    if line.is_empty() {
        return Vec::new();
    }
    let shaper = ShaperFont::new(face);
    let (levels, runs) = ParagraphBidiInfo::new(line, None).visual_runs(0..line.len());
    runs.into_iter()
        .filter_map(|run| {
            let is_rtl = levels[run.start].is_rtl();
            let mut buffer = Buffer::new();
            buffer.push_str(&line[run]);
            buffer.set_direction(if is_rtl { Direction::RightToLeft } else { Direction::LeftToRight });
            buffer.guess_segment_properties();
            harfrust::shape(&shaper, &mut buffer, ShapeOptions::new()).ok()?;
            Some(buffer)
        })
        .collect()
}
