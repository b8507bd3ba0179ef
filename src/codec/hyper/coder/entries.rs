//! Codes a voxel's *entry*, which is its paint or, with DXT1, its block, when none of its neighbours has that entry. It is
//! an index among the entries so far, or else a new one.

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{
    model::{Model, combine},
    neighbours::NONE,
    range::RangeCoder,
    residuals::ResidualModel,
    symbols::SymbolModel,
};
use crate::{
    codec::{
        bits::index_bits,
        dxt1::Endpoints,
        hyper::{
            colors::{BlockTable, Colors},
            effort::Effort,
        },
    },
    geometry::Paint,
};

/// With more entries than this, an index into them is no shorter than a difference from a neighbour.
pub const MAX_INDEXED: usize = 1 << 14;

pub struct EntryModel {
    pub is_dxt1: bool,
    /// Whether the chunk has so few entries that they are referred to by index.
    pub is_indexed: bool,
    paints: IndexSet<u32, FxBuildHasher>,
    blocks: BlockTable,
    is_known: Model<2>,
    indices: SymbolModel<3>,
    residuals: ResidualModel,
}

impl EntryModel {
    pub fn new(effort: Effort, is_dxt1: bool, is_indexed: bool, material_count: usize) -> Self {
        Self {
            is_dxt1,
            is_indexed,
            paints: IndexSet::default(),
            blocks: BlockTable::default(),
            is_known: Model::new(effort),
            indices: SymbolModel::new(effort),
            residuals: ResidualModel::new(effort, material_count),
        }
    }

    pub fn into_colors(self) -> Colors {
        if self.is_dxt1 { Colors::Dxt1(self.blocks.list) } else { Colors::Exact }
    }

    /// Codes an entry that is like those in `near`, which can be `NONE`. An encoder gives the entry as `wanted`, or `NONE`
    /// for a block that is new, and with DXT1 gives its `endpoints`.
    pub fn code(
        &mut self,
        coder: &mut impl RangeCoder,
        near: [u32; 3],
        wanted: u32,
        endpoints: Option<Endpoints>,
    ) -> Result<u32> {
        let count = self.paints.len() + self.blocks.list.len();
        if self.is_indexed && (1..=MAX_INDEXED).contains(&count) {
            let index = if self.is_dxt1 { Some(wanted as usize) } else { self.paints.get_index_of(&wanted) };
            let index = index.filter(|&index| index < count);
            if self.is_known.bit(coder, [0, near[0]], index.is_some()) {
                let contexts = [near[0], 0, combine(combine(near[0], near[1]), near[2])];
                let index = self.indices.wide(coder, contexts, index_bits(count), index.unwrap_or(0) as u32);
                ensure!((index as usize) < count, "a colour points past what has been defined");
                return Ok(if self.is_dxt1 { index } else { self.paints[index as usize] });
            }
        }
        if self.is_dxt1 {
            let (is_known, endpoints) =
                (endpoints.is_some() && wanted != NONE, endpoints.unwrap_or_default());
            let predicted = self.blocks.list.get(near[0] as usize).copied().unwrap_or_default();
            let colors = self.residuals.endpoints(coder, predicted.colors, endpoints.colors);
            let material = self.residuals.material(coder, predicted.material, endpoints.material)?;
            // An encoder knows the index of a block that it has coded before.
            return Ok(if is_known { wanted } else { self.blocks.insert(Endpoints { colors, material }) });
        }
        self.paint(coder, near, wanted).inspect(|&paint| _ = self.paints.insert(paint))
    }

    /// Codes a paint as its difference from the mean of those in `near`.
    #[inline(always)]
    pub fn paint(&mut self, coder: &mut impl RangeCoder, near: [u32; 3], wanted: u32) -> Result<u32> {
        let mean =
            |shift: u32| ((near.iter().map(|paint| paint >> shift & 0xff).sum::<u32>() + 1) / 3) << shift;
        let rgb = self.residuals.rgb(coder, mean(0) | mean(8) | mean(16), wanted);
        let [predicted, wanted] = [near[0], wanted].map(|paint| Paint::from_word(paint).material);
        Ok(Paint { material: self.residuals.material(coder, predicted, wanted)?, ..Paint::from_word(rgb) }
            .to_word())
    }
}
