//! A demo's assets on the GPU, end to end in one buffer. They are uploaded once.

use std::rc::Rc;

use anyhow::{Context, Result};
use glam::{Affine3A, Mat4, Vec3A};

use super::{bvh::Aabb, records};
use crate::{
    asset::Asset,
    codec::{FrameWords, Layout, Packed, hyper::Colors},
    gpu::{Buffer, Device, Texel, Texels},
    plain::{CellBox, srgb_to_linear},
    scene::Instance,
};

pub struct Library {
    pub words: Texels,
    /// Of the deepest tree.
    pub levels: u32,
    pub has_dxt1: bool,
    entries: Vec<Entry>,
}

struct Entry {
    base: u32,
    levels: u32,
    origin: Vec3A,
    frames: Vec<(FrameWords, CellBox)>,
}

impl Library {
    pub fn upload(device: &Rc<Device>, assets: &[Asset], layout: Layout) -> Result<Self> {
        let (mut entries, mut parts, mut used) = (Vec::new(), Vec::new(), 0);
        for asset in assets {
            let packed = layout.pack(&asset.tree, device.max_buffer_bytes().min(Packed::MAX_BYTES) - used);
            let packed =
                packed.with_context(|| format!("{} does not fit the layout `{layout}`", asset.name))?;
            let frames = packed
                .frames
                .iter()
                .zip(asset.tree.frames())
                .map(|(&words, frame)| (words, frame.bounds))
                .collect();
            entries.push(Entry {
                base: (used / 4) as u32,
                levels: packed.levels,
                origin: asset.origin().into(),
                frames,
            });
            used += packed.bytes();
            parts.push(packed.words);
        }
        let parts: Vec<&[u8]> = parts.iter().map(|words| bytemuck::cast_slice(words)).collect();
        let has_dxt1 = assets.iter().any(|asset| matches!(asset.tree.colors(), Colors::Dxt1(_)));
        let levels = entries.iter().map(|entry| entry.levels).max().unwrap_or(1);
        Ok(Self {
            words: Texels::new(Buffer::with_contents(device, &parts)?, Texel::Word)?,
            levels,
            has_dxt1,
            entries,
        })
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
        let entry = &self.entries[instance.asset];
        let (FrameWords { root, first_own }, cells) = entry.frames[instance.frame];
        let inverse = instance.transform.inverse();
        let rows =
            Mat4::from(Affine3A { translation: inverse.translation + entry.origin, ..inverse }).transpose();
        records::Instance {
            to_cells: [rows.x_axis, rows.y_axis, rows.z_axis],
            bounds: cells.min | cells.max << 16,
            root,
            tint: srgb_to_linear(instance.tint).extend(0.0),
            base: entry.base,
            levels: entry.levels,
            first_own,
            _padding: 0,
        }
    }
}
