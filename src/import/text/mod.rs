//! Text set in a font: shaped by rustybuzz, and flattened to contours.

mod pen;
mod solid;

use std::{borrow::Cow, sync::Arc};

use anyhow::{Context, Result, ensure};
use glam::Vec2;
use rustybuzz::{Direction, Face, UnicodeBuffer, ttf_parser::GlyphId};
use unicode_bidi::ParagraphBidiInfo;

use self::pen::Pen;
pub use self::solid::extrude;
use crate::graphic::Outline;

const MAX_CHARACTERS: usize = 10_000;
pub const LINE_PITCH: f32 = 1.3;

#[derive(Clone, PartialEq)]
pub struct Font(Arc<Cow<'static, [u8]>>);

impl Font {
    /// The embedded Noto Sans, in a style.
    pub fn embedded(style: &str) -> Option<Self> {
        let bytes = match style {
            "regular" => notosans::REGULAR_TTF,
            "bold" => notosans::BOLD_TTF,
            "italic" => notosans::ITALIC_TTF,
            _ => return None,
        };
        Some(Self(Arc::new(bytes.into())))
    }

    fn face(&self) -> Face<'_> {
        Face::from_slice(&self.0, 0).expect("the font was checked")
    }

    pub const MAX_FILE_BYTES: u64 = 256 << 20;

    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        Face::from_slice(&bytes, 0).context("it is not a TrueType or OpenType font")?;
        Ok(Self(Arc::new(bytes.into())))
    }
}

#[derive(Clone, PartialEq)]
pub struct Text {
    pub words: String,
    pub font: Font,
    /// Where each line hangs on the anchor, from 0 at its left end to 1 at its right.
    pub align: f32,
    /// Extra room between letters, in units of the type size.
    pub spacing: f32,
}

impl Text {
    pub fn new(words: &str) -> Result<Self> {
        ensure!(
            words.chars().count() <= MAX_CHARACTERS,
            "a text can have at most {MAX_CHARACTERS} characters"
        );
        let font = Font::embedded("regular").expect("it is embedded");
        Ok(Self { words: words.replace('\t', "    "), font, align: 0.5, spacing: 0.0 })
    }

    pub fn warn_of_missing_letters(&self) {
        let face = self.font.face();
        let missing: String = self
            .words
            .chars()
            .filter(|&c| c.is_alphanumeric() && face.glyph_index(c).is_none())
            .take(8)
            .collect();
        if !missing.is_empty() {
            eprintln!(
                "warning: the font has no letters for {missing:?}; name one that has, with .font(path)"
            );
        }
    }

    /// The anchor is level with the middle of the block of capitals.
    pub fn outline(&self) -> Outline {
        let face = self.font.face();
        let scale = 1.0 / face.units_per_em() as f32;
        let capitals = face
            .capital_height()
            .filter(|&height| height > 0)
            .map_or(0.7, |height| f32::from(height) * scale);
        let first_baseline =
            (capitals - LINE_PITCH * self.words.lines().count().saturating_sub(1) as f32) / 2.0;
        let line = |(row, words): (usize, &str)| {
            self.line(&face, words, scale, first_baseline + LINE_PITCH * row as f32)
        };
        Outline { lines: self.words.lines().enumerate().map(line).collect() }
    }

    fn line(&self, face: &Face, words: &str, scale: f32, baseline: f32) -> Vec<Vec<Vec2>> {
        let (mut pen, mut width) = (Pen::new(scale), 0.0);
        let bidi = ParagraphBidiInfo::new(words, None);
        let (levels, runs) =
            if words.is_empty() { Default::default() } else { bidi.visual_runs(0..words.len()) };
        for run in runs {
            let mut buffer = UnicodeBuffer::new();
            buffer.set_direction(if levels[run.start].is_rtl() {
                Direction::RightToLeft
            } else {
                Direction::LeftToRight
            });
            buffer.push_str(&words[run]);
            let shaped = rustybuzz::shape(face, &[], buffer);
            for (glyph, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
                pen.origin = Vec2::new(width, baseline)
                    + Vec2::new(place.x_offset as f32, -place.y_offset as f32) * scale;
                face.outline_glyph(GlyphId(glyph.glyph_id as u16), &mut pen);
                width +=
                    place.x_advance as f32 * scale + if place.x_advance == 0 { 0.0 } else { self.spacing };
            }
        }
        pen.contours.iter_mut().flatten().for_each(|point| point.x -= self.align * (width - self.spacing));
        pen.contours
    }
}
