//! A demo's assets and graphics on the GPU, each end to end in one buffer. They are uploaded once.

use std::rc::Rc;

use anyhow::{Result, ensure};
use indicatif::HumanBytes;

use super::{
    Settings,
    forms::Resident,
    graphics::{self, Sheet},
};
use crate::{
    asset::{AssetData, Content},
    codec::FrameWords,
    constants::{BIND_WIDE_WORDS, BIND_WORD_QUADS, BIND_WORDS},
    geometry::CellBox,
    gpu::{Buffer, Device, Resource, TexelBuffer, TexelFormat, TexelView},
    scene::{Overlay, OverlayStyle},
};

pub struct GpuAssets {
    /// It is dropped before the buffer that it views.
    quads: TexelView,
    words: TexelBuffer,
    /// Those of each graphic.
    sheets: Vec<Vec<Sheet>>,
    pub graphics: Buffer,
    /// Where the room for marks begins in that, in words.
    pub marks_start: u32,
    /// Those of each asset.
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub resident: Resident,
    pub levels: u32,
    pub frames: Vec<(FrameWords, CellBox)>,
}

impl GpuAssets {
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<Self> {
        let packed = content.packed(settings.layout, device.max_buffer_bytes())?;
        let mut entries = Vec::new();
        let (mut parts, mut base) = (Vec::<&[u8]>::new(), 0_u32);
        for (asset, packed) in content.assets.iter().zip(&packed) {
            // A mesh is read four words at a time.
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
            entries.push(Entry {
                resident: Resident::new(asset.clone(), base),
                levels: packed.levels,
                frames,
            });
            base += packed.words.len() as u32;
        }

        let mut drawn = Vec::new();
        let sheets = content.graphics.iter().map(|graphic| graphics::append(graphic, &mut drawn)).collect();
        let marks_start = drawn.len() as u32;
        drawn.resize(drawn.len() + if settings.marks { graphics::MARK_WORDS } else { 0 }, 0);
        let (bytes, room) = (4 * drawn.len() as u64, device.max_buffer_bytes());
        ensure!(
            bytes <= room,
            "the demo's images need {}, and this device has room for {}",
            HumanBytes(bytes),
            HumanBytes(room)
        );

        let words = TexelBuffer::new(Buffer::with_contents(device, &parts)?, TexelFormat::Word)?;
        Ok(Self {
            quads: TexelView::new(&words.buffer, TexelFormat::FourWords)?,
            words,
            sheets,
            graphics: Buffer::with_contents(device, &[bytemuck::cast_slice(&drawn)])?,
            marks_start,
            entries,
        })
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 3] {
        [
            (BIND_WORDS, Resource::Texels(&self.words.view)),
            (BIND_WORD_QUADS, Resource::Texels(&self.quads)),
            (BIND_WIDE_WORDS, Resource::Storage(&self.words.buffer)),
        ]
    }

    pub fn has_graphics(&self) -> bool {
        !self.sheets.is_empty()
    }

    pub fn bytes(&self) -> u64 {
        (self.words.buffer.size() + self.graphics.size()) as u64
    }

    /// The coarsest form of an overlay that still has a texel for each pixel.
    pub fn sheet(&self, overlay: &Overlay, picture_height: u32) -> Option<(Sheet, OverlayStyle)> {
        let sheets = &self.sheets[overlay.graphic];
        let height = overlay.style.size * picture_height as f32;
        Some((
            sheets.iter().rfind(|sheet| sheet.bitmap_size.y as f32 >= height).or(sheets.first())?.clone(),
            overlay.style,
        ))
    }
}
