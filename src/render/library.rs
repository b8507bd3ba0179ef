//! A demo's assets and graphics on the GPU, each end to end in one buffer. They are uploaded once.

use std::rc::Rc;

use anyhow::{Result, ensure};
use glam::{Affine3A, Mat4, Vec3};
use indicatif::HumanBytes;

use super::{
    Settings,
    bvh::Aabb,
    forms::{self, Extent, Resident},
    graphics::{self, Sheet},
    records, uniforms,
};
use crate::{
    asset::Content,
    codec::FrameWords,
    constants::{BIND_WIDE_WORDS, BIND_WORDS, KIND_BITS},
    gpu::{Buffer, Device, Resource, Texel, Texels},
    plain::{CellBox, Material},
    scene::{Form, Instance, Overlay, OverlayStyle},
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
    resident: Resident,
    levels: u32,
    frames: Vec<(FrameWords, CellBox)>,
}

impl Library {
    pub fn upload(device: &Rc<Device>, content: &Content, settings: Settings) -> Result<Self> {
        let packed = content.packed(settings.layout, device.max_buffer_bytes())?;
        let mut entries = Vec::new();
        let mut base = 0;
        for (asset, packed) in content.assets.iter().zip(&packed) {
            let frames = packed
                .frames
                .iter()
                .enumerate()
                .map(|(frame, &words)| (words, asset.body.cells(frame)))
                .collect();
            entries.push(Entry {
                resident: Resident::new(asset.clone(), base),
                levels: packed.levels,
                frames,
            });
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

    pub fn resources(&self) -> [(u32, Resource<'_>); 2] {
        [
            (BIND_WORDS, Resource::Texels(&self.words)),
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

    /// Its record and its box in the world, unless its frame is empty. It adds its own texels to `forms`.
    pub fn describe(
        &self,
        instance: &Instance,
        forms: &mut Vec<forms::Texel>,
    ) -> Option<(records::Instance, Aabb)> {
        let entry = &self.entries[instance.asset];
        let paint = &instance.paint;
        let first_texel = forms.len() as u32;
        let (FrameWords { root, first_own }, cells) =
            Some(entry.frames[instance.frame]).filter(|frame| !frame.1.is_empty())?;
        let Resident { asset, base, .. } = &entry.resident;
        let placement = &asset.placement;
        let plain = Form::default();
        let form = instance.form.as_deref().unwrap_or(&plain);
        let target = form.target.map(|index| &self.entries[index].resident);
        let Extent { cells, shift } = forms::append(&entry.resident, target, cells, form, forms);
        let bounds = Aabb { min: cells.min.as_vec3a() - shift, max: cells.max.as_vec3a() - shift }
            .transformed(&(instance.transform * placement.to_units));
        let to_cells = placement.to_cells * instance.transform.inverse();
        let rows = Mat4::from(Affine3A { translation: to_cells.translation + shift, ..to_cells }).transpose();
        let within = |value: Option<f32>, min, max| value.map_or(-1.0, |value| value.clamp(min, max));
        let roughness = paint
            .roughness
            .or(paint.glass.map(|glass| 1.0 - 20.0 * glass))
            .or(paint.metal.map(Material::roughness_of_metal));
        let record = records::Instance {
            to_cells: [rows.x_axis, rows.y_axis, rows.z_axis],
            bounds: cells.min | cells.max << 16,
            root,
            base: *base,
            levels: entry.levels,
            first_own,
            form: first_texel << KIND_BITS | asset.body.kind() as u32,
            tint: paint.tint.map_or(Vec3::ONE, uniforms::linear),
            emission: within(paint.emission, 0.0, Material::MAX_EMISSION),
            material: [
                within(paint.metal, 0.0, 1.0),
                within(roughness, 0.0, 1.0),
                within(paint.glass, 0.0, 1.0),
                within(paint.ior, 1.0, 4.0),
            ]
            .into(),
        };
        Some((record, bounds))
    }
}
