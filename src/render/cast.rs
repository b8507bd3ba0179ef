//! A scene's instances as the shaders read them: their records, the texels of their forms, and their BVH.

use glam::{Affine3A, Mat4, Vec3};
use rayon::prelude::*;

use super::{
    bvh::{Aabb, Bvh, Leaf},
    forms::{self, Extent, Resident},
    library::Entry,
    records, uniforms,
};
use crate::{
    codec::FrameWords,
    constants::{INSTANCE_TEXELS, KIND_BITS},
    geometry::Material,
    scene::{Instance, InstanceParams},
};

/// Instances are described side by side, this many to a task.
const BATCH: usize = 1024;

/// Only its memory is kept from frame to frame, since a crowd's would take as long to map as to fill.
#[derive(Default)]
pub struct InstanceRecords {
    batches: Vec<Batch>,
    /// A leaf's id is its batch's number times `BATCH`, and its place in that.
    pub bvh: Bvh,
    pub forms: Vec<forms::Texel>,
}

#[derive(Default)]
struct Batch {
    records: Vec<records::Instance>,
    boxes: Vec<Aabb>,
    forms: Vec<forms::Texel>,
    /// Where those lie among all forms.
    first_form: u32,
}

impl InstanceRecords {
    pub fn update(&mut self, instances: &[Instance], entries: &[Entry]) {
        let Self { batches, bvh, forms } = self;
        batches.resize_with(instances.len().div_ceil(BATCH), Batch::default);
        batches
            .par_iter_mut()
            .zip(instances.par_chunks(BATCH))
            .for_each(|(batch, instances)| batch.fill(instances, entries));
        forms.clear();
        bvh.leaves.clear();
        for (number, batch) in batches.iter_mut().enumerate() {
            batch.first_form = forms.len() as u32;
            forms.extend(&batch.forms);
            let ids = (number * BATCH) as u32..;
            bvh.leaves.extend(batch.boxes.iter().zip(ids).map(|(&aabb, id)| Leaf::new(id, aabb)));
        }
        bvh.build(|id| batches[id as usize / BATCH].boxes[id as usize % BATCH]);
    }

    pub fn count(&self) -> usize {
        self.bvh.leaves.len()
    }

    /// Its forms count as the instances that would take their room.
    pub fn size(&self) -> usize {
        self.count() + self.forms.len().div_ceil(INSTANCE_TEXELS as usize)
    }

    /// That of one of the BVH's leaves.
    pub fn record(&self, Leaf { id, .. }: Leaf) -> records::Instance {
        let batch = &self.batches[id as usize / BATCH];
        let record = batch.records[id as usize % BATCH];
        let first_form = INSTANCE_TEXELS * self.count() as u32 + batch.first_form;
        records::Instance { form: record.form.wrapping_add(first_form << KIND_BITS), ..record }
    }

    pub fn write_records(&self, records: &mut [records::Instance]) {
        let pairs = records.par_iter_mut().zip(&self.bvh.leaves).with_min_len(BATCH);
        pairs.for_each(|(record, &leaf)| *record = self.record(leaf));
    }
}

impl Batch {
    fn fill(&mut self, instances: &[Instance], entries: &[Entry]) {
        let Self { records, boxes, forms, .. } = self;
        records.clear();
        boxes.clear();
        forms.clear();
        for (record, aabb) in instances.iter().filter_map(|instance| describe(entries, instance, forms)) {
            records.push(record);
            boxes.push(aabb);
        }
    }
}

/// An instance's record and its box in the world, unless its frame is empty. It adds its own texels to `forms`.
fn describe(
    entries: &[Entry],
    instance: &Instance,
    forms: &mut Vec<forms::Texel>,
) -> Option<(records::Instance, Aabb)> {
    let entry = &entries[instance.asset];
    let paint = &instance.paint;
    let first_texel = forms.len() as u32;
    let (FrameWords { root, first_own }, cells) =
        Some(entry.frames[instance.frame]).filter(|frame| !frame.1.is_empty())?;
    let Resident { asset, base, .. } = &entry.resident;
    let placement = &asset.placement;
    let plain = InstanceParams::default();
    let form = instance.params.as_deref().unwrap_or(&plain);
    let target = form.target.map(|index| &entries[index].resident);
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
        form: first_texel << KIND_BITS | asset.data.kind() as u32,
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
