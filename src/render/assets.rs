//! A demo's content on the GPU: all assets and skies end to end in one buffer, and all graphics in another. Both
//! are uploaded once, except for the pool at the end of the first, which `stream/` fills.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{
    asset_entry::AssetEntry,
    budget::{MemoryPlan, Residence},
    graphics::{self, GraphicRange},
    settings::{Quality, Settings},
    sky::ResidentSky,
    user_shaders::GpuShaders,
};
use crate::{
    asset::Content,
    constants::{BIND_STORAGE_WORDS, BIND_WORD_UVEC4S, BIND_WORDS},
    gpu::{Buffer, Device, Resource, TexelBuffer, TexelFormat, TexelView},
    scene::{Overlay, OverlayStyle},
};

pub struct GpuAssets {
    /// A view of `words` with four words to a texel. It is declared first, so that it is dropped before the
    /// buffer.
    quads: TexelView,
    words: TexelBuffer,
    /// For each graphic, where its outline or its mip levels lie in `graphics`.
    graphic_ranges: Vec<Vec<GraphicRange>>,
    pub graphics: Buffer,
    /// The word address in `graphics` at which the space for HUD items begins.
    pub hud_start: u32,
    /// One entry for each asset.
    pub entries: Vec<AssetEntry>,
    /// One for each of the content's skies. The unlit views have none.
    pub skies: Vec<ResidentSky>,
    /// The address of the tables that a sky shader's passes fill.
    pub sky_tables: u32,
    /// The size of both buffers and of the shaders' textures, less the pool.
    pub fixed_bytes: u64,
}

impl GpuAssets {
    /// Uploads all that does not stream, and returns the plan that it followed.
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<(Self, MemoryPlan)> {
        let mut graphic_words = Vec::new();
        let graphic_ranges =
            content.graphics.iter().map(|graphic| graphics::append(graphic, &mut graphic_words)).collect();
        let hud_start = graphic_words.len() as u32;
        graphic_words.resize(graphic_words.len() + if settings.hud { graphics::HUD_WORDS } else { 0 }, 0);
        let (bytes, max_bytes) = (4 * graphic_words.len() as u64, device.max_buffer_bytes());
        ensure!(
            bytes <= max_bytes,
            "the demo's images need {}, and this device has room for {}",
            HumanBytes(bytes),
            HumanBytes(max_bytes)
        );

        let texture_bytes = GpuShaders::texture_bytes(content, settings);
        let plan = MemoryPlan::new(device, content, settings, 4 * u64::from(hud_start) + texture_bytes)?;
        let (mut parts, mut base) = fixed_parts(&plan);
        let pictures = content.skies.iter().zip(&plan.sky_sizes);
        let sky_words: Vec<_> = pictures.map(|(picture, &size)| picture.words(size)).collect();
        let mut skies = Vec::new();
        for (picture, words) in content.skies.iter().zip(&sky_words) {
            let has_separate_key_light = settings.quality != Quality::Film;
            skies.push(ResidentSky { picture: picture.clone(), address: base, has_separate_key_light });
            parts.extend(words.iter().map(|part| bytemuck::cast_slice(part)));
            base += words.iter().map(|part| part.len() as u32).sum::<u32>();
        }
        // A header of zeros says that there is no key light.
        let (sky_tables, blank_tables) = (base, vec![0; 4 * plan.sky_table_words as usize]);
        parts.push(&blank_tables);
        base += plan.sky_table_words;
        assert_eq!(base, plan.pool.start, "the pool follows the skies");

        let words = Buffer::with_contents(device, &parts, 4 * plan.pool.len())?;
        let entries = content.assets.iter().zip(&plan.assets);
        let entries =
            entries.map(|(asset, residence)| AssetEntry::new(asset, residence, settings.has_glow()));
        let assets = Self {
            quads: TexelView::new(&words, TexelFormat::FourWords)?,
            words: TexelBuffer::new(words, TexelFormat::Word)?,
            graphic_ranges,
            graphics: Buffer::with_contents(device, &[bytemuck::cast_slice(&graphic_words)], 0)?,
            hud_start,
            entries: entries.collect::<Result<_>>()?,
            skies,
            sky_tables,
            fixed_bytes: 4 * u64::from(base) + bytes + texture_bytes,
        };
        Ok((assets, plan))
    }

    pub fn words(&self) -> &Buffer {
        &self.words.buffer
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 3] {
        [
            (BIND_WORDS, Resource::Texels(&self.words.view)),
            (BIND_WORD_UVEC4S, Resource::Texels(&self.quads)),
            (BIND_STORAGE_WORDS, Resource::Storage(&self.words.buffer)),
        ]
    }

    pub fn has_graphics(&self) -> bool {
        !self.graphic_ranges.is_empty()
    }

    /// Picks the coarsest mip level that still has a texel for each pixel, or the finest if none has. An
    /// outline has only one range.
    pub fn graphic_range(
        &self,
        overlay: &Overlay,
        picture_height: u32,
    ) -> Option<(GraphicRange, OverlayStyle)> {
        let graphic_ranges = &self.graphic_ranges[overlay.graphic];
        let height = overlay.style.size * picture_height as f32;
        Some((
            graphic_ranges
                .iter()
                .rfind(|range| range.bitmap_size.y as f32 >= height)
                .or(graphic_ranges.first())?
                .clone(),
            overlay.style,
        ))
    }
}

/// Returns the words of the fixed assets in the order of their addresses, with any padding, and the address after them.
fn fixed_parts(plan: &MemoryPlan) -> (Vec<&[u8]>, u32) {
    let mut fixed: Vec<_> = plan.assets.iter().filter_map(Residence::fixed).collect();
    fixed.sort_by_key(|&(_, base)| base);
    let (mut parts, mut end) = (Vec::new(), 0);
    for (packed, base) in fixed {
        parts.extend([&[0; 12][..4 * (base - end) as usize], bytemuck::cast_slice(&packed.words)]);
        end = base + packed.words.len() as u32;
    }
    (parts, end)
}
