//! A scene's instances as the shaders read them: their records, their parameter texels and their BVH.

use glam::{Affine3A, Mat4, Vec3};
use rayon::prelude::*;

use super::{
    asset_entry::{AssetEntry, FrameEntry},
    bvh::{Aabb, Bvh, Leaf},
    instance_params::{self, InstanceCells},
    records, uniforms,
};
use crate::{
    codec::FrameWords,
    constants::{INSTANCE_TEXELS, KIND_BITS},
    geometry::{CellBox, Material},
    scene::{Instance, InstanceParams},
};

/// Instances are encoded in parallel, in batches of this many.
const BATCH: usize = 1024;
/// How fast roughness falls as glass is added, for an instance that sets no roughness itself.
const GLASS_SMOOTHING: f32 = 20.0;
/// The highest index of refraction that an instance can set.
const MAX_IOR: f32 = 4.0;

/// The GPU records of a scene's instances. The contents are rebuilt for every frame. The memory is reused,
/// since for a large crowd mapping new pages would take as long as filling them.
#[derive(Default)]
pub struct InstanceRecords {
    batches: Vec<Batch>,
    /// A leaf's id is its batch's index times `BATCH`, plus its index in that batch.
    pub bvh: Bvh,
    /// The parameter texels of all instances. On the GPU they follow the records.
    pub param_texels: Vec<instance_params::Texel>,
}

#[derive(Default)]
struct Batch {
    records: Vec<records::Instance>,
    boxes: Vec<Aabb>,
    /// For each record, the index of its instance in the batch. Instances with an empty frame have no record.
    origins: Vec<u16>,
    param_texels: Vec<instance_params::Texel>,
    /// The index of this batch's first parameter texel among those of all batches.
    first_param_texel: u32,
}

impl InstanceRecords {
    pub fn update(&mut self, instances: &[Instance], entries: &[AssetEntry]) {
        let Self { batches, bvh, param_texels } = self;
        batches.resize_with(instances.len().div_ceil(BATCH), Batch::default);
        batches
            .par_iter_mut()
            .zip(instances.par_chunks(BATCH))
            .for_each(|(batch, instances)| batch.fill(instances, entries));
        param_texels.clear();
        bvh.leaves.clear();
        for (number, batch) in batches.iter_mut().enumerate() {
            batch.first_param_texel = param_texels.len() as u32;
            param_texels.extend(&batch.param_texels);
            let ids = (number * BATCH) as u32..;
            bvh.leaves.extend(batch.boxes.iter().zip(ids).map(|(&aabb, id)| Leaf::new(id, aabb)));
        }
        bvh.build(|id| batches[id as usize / BATCH].boxes[id as usize % BATCH]);
    }

    pub fn count(&self) -> usize {
        self.bvh.leaves.len()
    }

    /// The number of texels that the records and their parameters take together.
    pub fn texel_count(&self) -> usize {
        self.count() * INSTANCE_TEXELS as usize + self.param_texels.len()
    }

    /// Returns a leaf's record, with the address of its parameter texels made absolute.
    pub fn record(&self, Leaf { id, .. }: Leaf) -> records::Instance {
        let batch = &self.batches[id as usize / BATCH];
        let record = batch.records[id as usize % BATCH];
        let first_param_texel = INSTANCE_TEXELS * self.count() as u32 + batch.first_param_texel;
        records::Instance {
            params_and_kind: record.params_and_kind.wrapping_add(first_param_texel << KIND_BITS),
            ..record
        }
    }

    /// Returns the index of a leaf's instance in the scene.
    pub fn scene_index(&self, Leaf { id, .. }: Leaf) -> usize {
        let (batch, index) = (id as usize / BATCH, id as usize % BATCH);
        batch * BATCH + usize::from(self.batches[batch].origins[index])
    }

    /// Writes all records in the order of the BVH's leaves.
    pub fn write_records(&self, records: &mut [records::Instance]) {
        let pairs = records.par_iter_mut().zip(&self.bvh.leaves).with_min_len(BATCH);
        pairs.for_each(|(record, &leaf)| *record = self.record(leaf));
    }
}

impl Batch {
    fn fill(&mut self, instances: &[Instance], entries: &[AssetEntry]) {
        let Self { records, boxes, origins, param_texels, .. } = self;
        records.clear();
        boxes.clear();
        origins.clear();
        param_texels.clear();
        for (origin, instance) in (0..).zip(instances) {
            if let Some((record, aabb)) = encode_instance(entries, instance, param_texels) {
                records.push(record);
                boxes.push(aabb);
                origins.push(origin);
            }
        }
    }
}

/// Returns an instance's record and its box in world space, or `None` if its frame is empty. It appends the
/// instance's parameter texels to `param_texels`.
fn encode_instance(
    entries: &[AssetEntry],
    instance: &Instance,
    param_texels: &mut Vec<instance_params::Texel>,
) -> Option<(records::Instance, Aabb)> {
    let entry = &entries[instance.asset];
    let overrides = &instance.material;
    let first_texel = param_texels.len() as u32;
    let FrameEntry { words: FrameWords { root, first_new_word, shift: layout_shift }, base, levels, cells } =
        Some(entry.frames[instance.frame as usize]).filter(|frame| !frame.cells.is_empty())?;
    let asset = &entry.resident.asset;
    let placement = &asset.placement;
    let no_params = InstanceParams::default();
    let params = instance.params.as_deref().unwrap_or(&no_params);
    let target = params.target.map(|index| &entries[index].resident);
    let InstanceCells { cells, shift } =
        instance_params::append(&entry.resident, target, cells, params, param_texels);
    let [min, max] = [cells.min, cells.max].map(|corner| corner.wrapping_add_signed(layout_shift));
    let (cells, shift) = (CellBox { min, max }, shift + layout_shift.as_vec3a());
    let bounds = Aabb { min: cells.min.as_vec3a() - shift, max: cells.max.as_vec3a() - shift }
        .transformed(&(instance.transform * placement.to_object));
    let to_cells = placement.to_cells * instance.transform.inverse();
    let rows = Mat4::from(Affine3A { translation: to_cells.translation + shift, ..to_cells }).transpose();
    // A negative value tells the shader to keep the asset's own material.
    let clamp_or_unset = |value: Option<f32>, min, max| value.map_or(-1.0, |value| value.clamp(min, max));
    let roughness = overrides
        .roughness
        .or(overrides.glass.map(|glass| 1.0 - GLASS_SMOOTHING * glass))
        .or(overrides.metal.map(Material::roughness_of_metal));
    let record = records::Instance {
        to_cells: [rows.x_axis, rows.y_axis, rows.z_axis],
        bounds: cells.min | cells.max << 16,
        root,
        base,
        levels,
        first_new_word,
        params_and_kind: first_texel << KIND_BITS | asset.data.kind() as u32,
        tint: overrides.tint.map_or(Vec3::ONE, uniforms::linear),
        emission: clamp_or_unset(overrides.emission, 0.0, Material::MAX_EMISSION),
        material: [
            clamp_or_unset(overrides.metal, 0.0, 1.0),
            clamp_or_unset(roughness, 0.0, 1.0),
            clamp_or_unset(overrides.glass, 0.0, 1.0),
            clamp_or_unset(overrides.ior, 1.0, MAX_IOR),
        ]
        .into(),
    };
    Some((record, bounds))
}
