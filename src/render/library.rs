//! A demo's assets and graphics on the GPU, each end to end in one buffer. They are uploaded once.

use std::rc::Rc;

use anyhow::{Result, ensure};
use glam::{Affine3A, Mat4, Vec3, Vec3A};
use indicatif::HumanBytes;

use super::{
    Settings,
    bvh::Aabb,
    graphics::{self, Sheet},
    records, uniforms,
};
use crate::{
    asset::Content,
    codec::FrameWords,
    constants::{BIND_GRAPHICS, BIND_WIDE_WORDS, BIND_WORDS},
    gpu::{Buffer, Device, Resource, Texel, Texels},
    plain::{CellBox, Material},
    scene::{Instance, Overlay, OverlayStyle},
};

pub struct Library {
    words: Texels,
    /// Those of each graphic.
    sheets: Vec<Vec<Sheet>>,
    pub graphics: Buffer,
    /// Where the room for marks begins in that, in words.
    pub marks_start: u32,
    entries: Vec<Entry>,
}

struct Entry {
    base: u32,
    levels: u32,
    origin: Vec3A,
    frames: Vec<(FrameWords, CellBox)>,
}

impl Library {
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<Self> {
        let (packed, mut entries, mut base) =
            (content.packed(settings.layout, device.max_buffer_bytes())?, Vec::new(), 0);
        for (asset, packed) in content.assets.iter().zip(&packed) {
            let frames = packed
                .frames
                .iter()
                .zip(asset.tree.frames())
                .map(|(&words, frame)| (words, frame.bounds))
                .collect();
            entries.push(Entry { base, levels: packed.levels, origin: asset.origin().into(), frames });
            base += packed.words.len() as u32;
        }
        let parts: Vec<&[u8]> = packed.iter().map(|packed| bytemuck::cast_slice(&packed.words)).collect();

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

        Ok(Self {
            words: Texels::new(Buffer::with_contents(device, &parts)?, Texel::Word)?,
            sheets,
            graphics: Buffer::with_contents(device, &[bytemuck::cast_slice(&drawn)])?,
            marks_start,
            entries,
        })
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 3] {
        [
            (BIND_WORDS, Resource::Texels(&self.words)),
            (BIND_WIDE_WORDS, Resource::Storage(&self.words.buffer)),
            (BIND_GRAPHICS, Resource::Storage(&self.graphics)),
        ]
    }

    pub fn bytes(&self) -> u64 {
        (self.words.buffer.size() + self.graphics.size()) as u64
    }

    /// The coarsest form of an overlay that still has a texel for each pixel.
    pub fn sheet(&self, overlay: &Overlay, picture_height: u32) -> Option<(Sheet, OverlayStyle)> {
        let (sheets, height) = (&self.sheets[overlay.graphic], overlay.style.size * picture_height as f32);
        Some((
            sheets.iter().rfind(|sheet| sheet.bitmap_size.y as f32 >= height).or(sheets.first())?.clone(),
            overlay.style,
        ))
    }

    /// The instance's box in the world, unless its frame is empty.
    pub fn bounds(&self, instance: &Instance) -> Option<Aabb> {
        let entry = &self.entries[instance.asset];
        let (_, cells) = entry.frames[instance.frame];
        let local =
            Aabb { min: cells.min.as_vec3a() - entry.origin, max: cells.max.as_vec3a() - entry.origin };
        (!cells.is_empty()).then(|| local.transformed(&instance.transform))
    }

    pub fn record(&self, instance: &Instance) -> records::Instance {
        let (entry, paint) = (&self.entries[instance.asset], &instance.paint);
        let (FrameWords { root, first_own }, cells) = entry.frames[instance.frame];
        let inverse = instance.transform.inverse();
        let rows =
            Mat4::from(Affine3A { translation: inverse.translation + entry.origin, ..inverse }).transpose();
        let within = |value: Option<f32>, min, max| value.map_or(-1.0, |value| value.clamp(min, max));
        // Metal or glass on a matte model would otherwise be as rough as can be.
        let roughness = paint
            .roughness
            .or(paint.glass.map(|glass| 1.0 - 20.0 * glass))
            .or(paint.metal.map(|metal| (1.0 - 3.0 * metal).max(0.25)));
        records::Instance {
            to_cells: [rows.x_axis, rows.y_axis, rows.z_axis],
            bounds: cells.min | cells.max << 16,
            root,
            base: entry.base,
            levels: entry.levels,
            first_own,
            unused: 0,
            tint: paint.tint.map_or(Vec3::ONE, uniforms::linear),
            emission: within(paint.emission, 0.0, Material::MAX_EMISSION),
            material: [
                within(paint.metal, 0.0, 1.0),
                within(roughness, 0.0, 1.0),
                within(paint.glass, 0.0, 1.0),
                within(paint.ior, 1.0, 4.0),
            ]
            .into(),
        }
    }
}
