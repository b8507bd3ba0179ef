//! The colours of a brick. A *record* gives an entry of the colour table to each voxel, in the order of the
//! stored mask's slots. It says nothing of shape, so bricks of different shapes can share one.
//!
//! ```text
//!                             low half                   high half
//! indexed   |           indices        | palette |        indices           |
//! sparse    | other entries |  flags   |  entry  |  flags   | other entries |
//! direct    |           entries        |        entries           |
//!                                      ^ the record's position, in bits
//!            5         4 3      0
//! format    | narrowing |  form  |
//! ```
//!
//! As in a node, each half of the mask has a side of its own, which a ray can read from that half alone. Indices
//! and entries are numbered away from the middle, and flags and the palette upwards. A brick takes the shortest
//! form:
//!
//! - A form below `HYPER_FORM_DIRECT` has a palette of `form + 1` entries, and an index for each voxel. With
//!   DXT1, a form of 2 or more has `form - 1` blocks instead, and an index has the selector as its low bits.
//! - `HYPER_FORM_SPARSE` has a flag for each voxel. Where that is clear, the voxel has the middle entry.
//! - `HYPER_FORM_DIRECT` has an entry for each voxel.
//!
//! The entries are narrower than the table's widest by `narrowing` times the table's step.

use super::{color_table::ColorTable, palette::Palette};
use crate::{
    codec::bits::{BitWriter, value_bits},
    constants::{
        HYPER_FORM_BITS, HYPER_FORM_BLOCKS, HYPER_FORM_DIRECT, HYPER_FORM_SPARSE, HYPER_FORMAT_BITS,
    },
};

const MAX_NARROWING: u32 = (1 << (HYPER_FORMAT_BITS - HYPER_FORM_BITS)) - 1;

/// All that tells records apart, besides their bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Record {
    pub format: u32,
    /// The length in bits of the whole record, and of the part before its position.
    pub length: u32,
    pub low_length: u32,
    /// The entry of all the voxels, if they have the same.
    pub uniform_entry: Option<u32>,
}

impl Record {
    /// Writes the entries of a brick's voxels in the shortest form. The first `low_count` are in the low half.
    pub fn encode(voxels: &[u32], low_count: usize, table: &ColorTable, bits: &mut BitWriter) -> Self {
        let needed = value_bits(voxels.iter().fold(0, |bits, entry| bits | entry)).max(table.selector_bits);
        let narrowing = ((table.entry_bits - needed) / table.step).min(MAX_NARROWING);
        let (count, width) = (voxels.len() as u32, table.entry_bits - narrowing * table.step);

        let whole = Palette::of(voxels, 0);
        let blocks = (table.selector_bits > 0).then(|| Palette::of(voxels, table.selector_bits));
        let (commonest, most) = whole.commonest();
        // Each palette, with the forms that it may have.
        let whole_forms = 0..if blocks.is_some() { HYPER_FORM_BLOCKS } else { HYPER_FORM_DIRECT };
        let palettes = [(Some(&whole), whole_forms), (blocks.as_ref(), HYPER_FORM_BLOCKS..HYPER_FORM_DIRECT)];
        let indexed = palettes.into_iter().filter_map(|(palette, mut forms)| {
            let form = forms.nth(palette?.len() - 1)?;
            Some((palette?.length(width) + count * palette?.index_bits(), form, palette))
        });
        let sparse = (count + (1 + count - most) * width, HYPER_FORM_SPARSE, None);
        let direct = (count * width, HYPER_FORM_DIRECT, None);
        let (length, form, palette) =
            indexed.chain([sparse]).fold(direct, |best, other| if other.0 <= best.0 { other } else { best });

        let (start, (low, high)) = (bits.position(), voxels.split_at(low_count));
        let is_own = |entry: &&u32| form == HYPER_FORM_DIRECT || **entry != commonest;
        let entry = |&entry: &u32| (entry, width);
        let flag = |&entry: &u32| (u32::from(entry != commonest), 1);
        match palette {
            Some(palette) => bits.extend(palette.indices(voxels).take(low_count).rev()),
            None => bits.extend(low.iter().rev().filter(is_own).map(entry)),
        }
        if form == HYPER_FORM_SPARSE {
            bits.extend(low.iter().map(flag));
        }
        let low_length = (bits.position() - start) as u32;
        if form == HYPER_FORM_SPARSE {
            bits.push(commonest, width);
            bits.extend(high.iter().map(flag));
        }
        match palette {
            Some(palette) => {
                bits.extend(palette.entries(width).chain(palette.indices(voxels).skip(low_count)))
            }
            None => bits.extend(high.iter().filter(is_own).map(entry)),
        }
        let uniform_entry = (most == count).then_some(commonest);
        Self { format: narrowing << HYPER_FORM_BITS | form, length, low_length, uniform_entry }
    }
}
