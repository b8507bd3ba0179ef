//! The scene data that changes every frame: the uniforms, the instances and the BVH. It is written to a
//! staging buffer, and then copied to device-local buffers, which shaders read faster.

use std::{ops::Range, rc::Rc};

use anyhow::{Result, ensure};
use bytemuck::{Zeroable, bytes_of, cast_slice, cast_slice_mut};
use glam::{UVec2, Vec3, Vec3A};

use super::{
    assets::GpuAssets,
    emitters::SceneEmitters,
    instance_params,
    instances::InstanceRecords,
    records::{BvhNode, Frame, Instance},
    uniforms,
};
use crate::{
    constants::{
        BIND_BVH, BIND_FRAME, BIND_INSTANCES, BIND_STORAGE_BVH, BIND_STORAGE_INSTANCES, INSTANCE_TEXELS,
    },
    gpu::{Buffer, BufferUse, Device, Recorder, Resource, TexelBuffer, TexelFormat},
    scene::Scene,
};

/// A texel buffer of this length holds the most instances that a script can place.
const ENOUGH_TEXELS: u64 = 1 << 24;

/// Whether shaders read the scene from storage buffers rather than from texel buffers. Texel buffers are only
/// used on lavapipe, which gathers them faster.
pub fn uses_storage_buffers(device: &Device) -> bool {
    !device.is_lavapipe() || device.max_texels() < ENOUGH_TEXELS
}

pub struct SceneBuffers {
    pub frame: Buffer,
    instances: TexelBuffer,
    bvh: TexelBuffer,
}

/// The byte ranges of one sample's data in the staging buffer.
#[derive(Clone)]
pub struct StagedRanges {
    frame: Range<usize>,
    /// The instances' records, followed by their parameter texels and the light trees.
    instances: Range<usize>,
    bvh: Range<usize>,
    hud: Range<usize>,
}

/// Which sample of which picture is being rendered.
pub struct SampleInfo<'a> {
    /// The resolution that is traced, which may be lower than the picture's.
    pub size: UVec2,
    pub index: u32,
    pub time: f64,
    pub hud_words: &'a [u32],
}

impl SceneBuffers {
    /// Allocates buffers for at least `instances` records.
    pub fn new(device: &Rc<Device>, instances: usize) -> Result<Self> {
        let texels_per_buffer = device.max_buffer_bytes() / size_of::<instance_params::Texel>() as u64;
        let texels = if uses_storage_buffers(device) {
            texels_per_buffer
        } else {
            texels_per_buffer.min(device.max_texels())
        };
        let max_instances = (texels / u64::from(INSTANCE_TEXELS)) as usize;
        ensure!(
            instances <= max_instances,
            "this device can show at most {max_instances} instances at once, not {instances}"
        );
        let capacity = instances.next_power_of_two().min(max_instances);
        let buffer = |bytes| Buffer::new(device, bytes, BufferUse::Shader);
        Ok(Self {
            frame: buffer(size_of::<Frame>())?,
            instances: TexelBuffer::new(buffer(capacity * size_of::<Instance>())?, TexelFormat::FourWords)?,
            bvh: TexelBuffer::new(buffer(capacity * size_of::<BvhNode>())?, TexelFormat::FourWords)?,
        })
    }

    pub fn can_hold(&self, instances: usize) -> bool {
        instances * size_of::<Instance>() <= self.instances.buffer.size()
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 5] {
        [
            (BIND_FRAME, Resource::Uniform(&self.frame)),
            (BIND_INSTANCES, Resource::Texels(&self.instances.view)),
            (BIND_BVH, Resource::Texels(&self.bvh.view)),
            (BIND_STORAGE_INSTANCES, Resource::Storage(&self.instances.buffer)),
            (BIND_STORAGE_BVH, Resource::Storage(&self.bvh.buffer)),
        ]
    }

    /// Records the copies from the staging buffer.
    pub fn copy_from(
        &self,
        recorder: &Recorder,
        staging: &Buffer,
        StagedRanges { frame, instances, bvh, hud }: StagedRanges,
        assets: &GpuAssets,
    ) {
        recorder.copy(staging, frame, &self.frame, 0);
        recorder.copy(staging, instances, &self.instances.buffer, 0);
        recorder.copy(staging, bvh, &self.bvh.buffer, 0);
        recorder.copy(staging, hud, &assets.graphics, 4 * assets.hud_start as usize);
    }
}

/// Writes one sample's data to the staging buffer, and returns where each part lies.
pub fn stage(
    scene: &Scene,
    instances: &InstanceRecords,
    emitters: &SceneEmitters,
    assets: &GpuAssets,
    sample: &SampleInfo,
    staging: &mut Buffer,
) -> Result<StagedRanges> {
    let InstanceRecords { param_texels, bvh, .. } = instances;
    let eye = Vec3A::from(scene.camera.position);
    let mut frame = Frame {
        lens: uniforms::lens(&scene.camera, sample.size),
        world: uniforms::world(&scene.look),
        grade: uniforms::grade(&scene.look.post),
        instance_count: instances.count() as u32,
        far_distance: (bvh.bounds.max - eye).max(eye - bvh.bounds.min).length(),
        sample_index: sample.index,
        // The time in milliseconds, so that the film grain changes with every picture and is repeatable.
        seed: (sample.time * 1000.0).round() as u32,
        emitter_count: emitters.tree.instances,
        emitter_texels: instances.texel_count() as u32,
        box_light_count: emitters.lamps.len() as u32,
        indirect_clamp: Some(scene.look.post.clamp_indirect).filter(|&limit| limit > 0.0).unwrap_or(f32::MAX),
        padding: Vec3::ZERO,
        emitter_leaves: u32::try_from(emitters.tree.emitters).unwrap_or(u32::MAX),
        single_instance: bvh.leaves.first().map_or(Instance::zeroed(), |&leaf| instances.record(leaf)),
        lights: padded(emitters.lamps.iter().map(|lamp| lamp.0).chain(uniforms::lamps(&scene.look))),
        box_lights: padded(emitters.lamps.iter().map(|lamp| lamp.1)),
    };
    frame.world.light_count += frame.box_light_count;
    if let Some(sky) = scene.look.sky.image.and_then(|index| assets.skies.get(index)) {
        sky.apply(&scene.look, &mut frame);
    } else if scene.sky_shader.is_some() {
        (frame.world.sky_image, frame.world.sky_is_drawn) = (assets.sky_tables, true.into());
    }

    let mut size = 0;
    let mut allocate = |bytes: usize| {
        size += bytes;
        size - bytes..size
    };
    let record_bytes = instances.count() * size_of::<Instance>();
    let staged = StagedRanges {
        frame: allocate(size_of::<Frame>()),
        instances: allocate(
            record_bytes + size_of_val(&param_texels[..]) + size_of_val(&emitters.tree.texels[..]),
        ),
        bvh: allocate(size_of_val(&bvh.nodes[..])),
        hud: allocate(size_of_val(sample.hud_words)),
    };
    staging.resize(size)?;
    let bytes = staging.bytes_mut();
    bytes[staged.frame.clone()].copy_from_slice(bytes_of(&frame));
    // The records are written straight to the staging buffer, which saves a large crowd a copy.
    let (records, texels) = bytes[staged.instances.clone()].split_at_mut(record_bytes);
    instances.write_records(cast_slice_mut(records));
    let (params, light_trees) = texels.split_at_mut(size_of_val(&param_texels[..]));
    params.copy_from_slice(cast_slice(param_texels));
    light_trees.copy_from_slice(cast_slice(&emitters.tree.texels));
    bytes[staged.bvh.clone()].copy_from_slice(cast_slice(&bvh.nodes));
    bytes[staged.hud.clone()].copy_from_slice(cast_slice(sample.hud_words));
    Ok(staged)
}

fn padded<T: Zeroable, const N: usize>(mut items: impl Iterator<Item = T>) -> [T; N] {
    std::array::from_fn(|_| items.next().unwrap_or_else(T::zeroed))
}
