//! A demo's content on the GPU: all assets and skies end to end in one buffer, and all graphics in another. Both
//! are uploaded once.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{
    graphics::{self, GraphicRange},
    instance_params::ResidentAsset,
    settings::{Quality, Settings},
    sky::{self, ResidentSky},
};
use crate::{
    asset::{AssetData, Content},
    codec::{FrameWords, Packed},
    constants::{BIND_STORAGE_WORDS, BIND_WORD_UVEC4S, BIND_WORDS},
    geometry::CellBox,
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
}

/// The data that an instance's record takes from its asset.
pub struct AssetEntry {
    pub resident: ResidentAsset,
    /// The depth of the asset's tree.
    pub levels: u32,
    /// For each frame of the animation, its addresses and the bounds of its cells.
    pub frames: Vec<(FrameWords, CellBox)>,
}

impl GpuAssets {
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<Self> {
        let packed = content.packed(settings.layout, device.max_buffer_bytes())?;
        let mut entries = Vec::new();
        let (mut parts, mut base) = (Vec::<&[u8]>::new(), 0_u32);
        for (asset, packed) in content.assets.iter().zip(&packed) {
            // Shaders read a mesh four words at a time, so its base must be a multiple of four.
            let padding =
                if matches!(asset.data, AssetData::Mesh(_)) { base.next_multiple_of(4) - base } else { 0 };
            parts.extend([&[0; 12][..4 * padding as usize], bytemuck::cast_slice(&packed.words)]);
            base += padding;
            let frames = packed
                .frames
                .iter()
                .enumerate()
                .map(|(frame, &words)| (words, asset.data.cells(frame)))
                .collect();
            entries.push(AssetEntry {
                resident: ResidentAsset::new(asset.clone(), base),
                levels: packed.levels,
                frames,
            });
            base += packed.words.len() as u32;
        }

        let pictures = if settings.shading().is_some() { &content.skies[..] } else { &[] };
        let room = device.max_buffer_bytes().min(Packed::MAX_BYTES).saturating_sub(4 * u64::from(base));
        let sizes = sky::fit(pictures, room)?;
        let sky_words: Vec<_> =
            pictures.iter().zip(sizes).map(|(picture, size)| picture.words(size)).collect();
        let mut skies = Vec::new();
        for (picture, words) in pictures.iter().zip(&sky_words) {
            let has_separate_key_light = settings.quality != Quality::Film;
            skies.push(ResidentSky { picture: picture.clone(), address: base, has_separate_key_light });
            parts.extend(words.iter().map(|part| bytemuck::cast_slice(part)));
            base += words.iter().map(|part| part.len() as u32).sum::<u32>();
        }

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

        let words = TexelBuffer::new(Buffer::with_contents(device, &parts)?, TexelFormat::Word)?;
        Ok(Self {
            quads: TexelView::new(&words.buffer, TexelFormat::FourWords)?,
            words,
            graphic_ranges,
            graphics: Buffer::with_contents(device, &[bytemuck::cast_slice(&graphic_words)])?,
            hud_start,
            entries,
            skies,
        })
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

    pub fn bytes(&self) -> u64 {
        (self.words.buffer.size() + self.graphics.size()) as u64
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
