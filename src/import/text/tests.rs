//! Shaping with the embedded font, and damaged font files.

use proptest::prelude::*;

use super::{Font, Text, shape};
use crate::testing::seeded;

/// Returns the ID and the advance of each glyph, from left to right.
fn glyphs(line: &str) -> Vec<(u32, i32)> {
    let runs = shape(&Font::embedded("regular").unwrap().face(), line);
    let placed = runs.iter().flat_map(|run| run.glyph_infos().iter().zip(run.glyph_positions()));
    placed.map(|(glyph, position)| (glyph.glyph_id, position.x_advance)).collect()
}

#[test]
fn shaping_applies_kerning_composition_and_direction() {
    assert!(glyphs("AV")[0].1 < glyphs("A")[0].1);
    assert_eq!(glyphs("e\u{301}"), glyphs("é"));
    // U+202E forces right-to-left order. Its own glyph is empty, and comes first.
    assert_eq!(glyphs("\u{202e}ab")[1..], glyphs("ba"));
}

#[test]
fn a_file_without_the_required_tables_is_refused() {
    let font = notosans::REGULAR_TTF;
    let without = |tag: &[u8; 4]| {
        let mut bytes = font.to_vec();
        bytes[font.array_windows().position(|window| window == tag).unwrap() + 3] += 1;
        bytes
    };
    assert!(Font::parse(font.to_vec()).is_ok());
    for bytes in [vec![], b"plain text".to_vec(), font[..100].to_vec()]
        .into_iter()
        .chain([b"head", b"hhea", b"maxp"].map(without))
    {
        assert_eq!(Font::parse(bytes).err().unwrap().to_string(), "it is not a TrueType or OpenType font");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_font_is_refused_or_gives_finite_contours(damage in prop::collection::vec((0..30_000usize, any::<u8>()), 200)) {
        let mut bytes = notosans::REGULAR_TTF.to_vec();
        for (offset, byte) in damage {
            bytes[offset] = byte;
        }
        if let Ok(font) = Font::parse(bytes) {
            let outline = Text { font, ..Text::new("AVfi é\n0123").unwrap() }.outline();
            prop_assert!(outline.contours().flatten().all(|point| point.is_finite()));
        }
    }
}
