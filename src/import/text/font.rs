//! Font files: the embedded Noto Sans, and the TrueType or OpenType files that a script names.

use std::{borrow::Cow, ops::RangeInclusive, sync::Arc};

use anyhow::{Result, ensure};
use skrifa::raw::TableProvider;

/// The sizes of the em square that OpenType allows, in font units.
const UNITS_PER_EM: RangeInclusive<u16> = 16..=16384;

/// The bytes of a font file that is known to parse. Clones share the bytes.
///
/// A collection gives its first font, and a variable font gives its default instance.
#[derive(Clone, PartialEq)]
pub struct Font(Arc<Cow<'static, [u8]>>);

impl Font {
    pub const MAX_FILE_BYTES: u64 = 256 << 20;

    /// Returns the embedded Noto Sans in the style `regular`, `bold` or `italic`.
    pub fn embedded(style: &str) -> Option<Self> {
        let bytes = match style {
            "regular" => notosans::REGULAR_TTF,
            "bold" => notosans::BOLD_TTF,
            "italic" => notosans::ITALIC_TTF,
            _ => return None,
        };
        Some(Self(Arc::new(bytes.into())))
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        let font = Self(Arc::new(bytes.into()));
        // skrifa reads tables on demand, so it opens a file even if the required ones are damaged or missing.
        let is_valid = font.open().is_some_and(|face| {
            let tables = face.tables();
            tables.head().is_ok_and(|head| UNITS_PER_EM.contains(&head.units_per_em()))
                && tables.hhea().is_ok()
                && tables.maxp().is_ok_and(|maxp| maxp.num_glyphs() > 0)
        });
        ensure!(is_valid, "it is not a TrueType or OpenType font");
        Ok(font)
    }

    /// Returns the parsed font, which serves both harfrust and skrifa.
    pub(super) fn face(&self) -> skrifa::Font {
        self.open().expect("the font was checked")
    }

    fn open(&self) -> Option<skrifa::Font> {
        let bytes: Arc<dyn AsRef<[u8]> + Send + Sync> = self.0.clone();
        skrifa::Font::new(bytes, 0)
    }
}
