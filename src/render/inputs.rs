//! What changes from frame to frame: written to staging memory, and copied to where shaders read fast.

use std::{ops::Range, rc::Rc};

use anyhow::{Result, ensure};
use bytemuck::{Zeroable, bytes_of, cast_slice, cast_slice_mut};
use glam::{UVec2, Vec3A};

use super::{
    cast::InstanceRecords,
    forms,
    library::GpuAssets,
    records::{BvhNode, Frame, Instance},
    uniforms,
};
use crate::{
    constants::{BIND_BVH, BIND_FRAME, BIND_INSTANCES, BIND_WIDE_BVH, BIND_WIDE_INSTANCES, INSTANCE_TEXELS},
    gpu::{Buffer, BufferUse, Device, Recorder, Resource, TexelBuffer, TexelFormat},
    scene::Scene,
};

/// Room for the most instances that a script can place.
const ENOUGH_TEXELS: u64 = 1 << 24;

/// Whether shaders read storage buffers. Texel buffers are for lavapipe, which gathers them faster.
pub fn are_wide(device: &Device) -> bool {
    !device.is_lavapipe() || device.max_texels() < ENOUGH_TEXELS
}

pub struct Inputs {
    frame: Buffer,
    instances: TexelBuffer,
    bvh: TexelBuffer,
}

/// Where the frame, the instances, their forms, the BVH and the marks lie in the staging buffer.
pub type Staged = [Range<usize>; 5];

/// Which sample of which picture this is.
pub struct SampleInfo<'a> {
    pub size: UVec2,
    pub sample: u32,
    pub time: f64,
    pub mark_words: &'a [u32],
}

impl Inputs {
    pub fn new(device: &Rc<Device>, instances: usize) -> Result<Self> {
        let in_a_buffer = device.max_buffer_bytes() / size_of::<forms::Texel>() as u64;
        let texels = if are_wide(device) { in_a_buffer } else { in_a_buffer.min(device.max_texels()) };
        let most = (texels / u64::from(INSTANCE_TEXELS)) as usize;
        ensure!(instances <= most, "this device can show at most {most} instances at once, not {instances}");
        let room = instances.next_power_of_two().min(most);
        let buffer = |bytes| Buffer::new(device, bytes, BufferUse::Shader);
        Ok(Self {
            frame: buffer(size_of::<Frame>())?,
            instances: TexelBuffer::new(buffer(room * size_of::<Instance>())?, TexelFormat::FourWords)?,
            bvh: TexelBuffer::new(buffer(room * size_of::<BvhNode>())?, TexelFormat::FourWords)?,
        })
    }

    pub fn has_room_for(&self, cast: &InstanceRecords) -> bool {
        cast.size() * size_of::<Instance>() <= self.instances.buffer.size()
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 5] {
        [
            (BIND_FRAME, Resource::Uniform(&self.frame)),
            (BIND_INSTANCES, Resource::Texels(&self.instances.view)),
            (BIND_BVH, Resource::Texels(&self.bvh.view)),
            (BIND_WIDE_INSTANCES, Resource::Storage(&self.instances.buffer)),
            (BIND_WIDE_BVH, Resource::Storage(&self.bvh.buffer)),
        ]
    }

    pub fn copy_from(
        &self,
        recorder: &Recorder,
        staging: &Buffer,
        [frame, instances, forms, bvh, marks]: Staged,
        library: &GpuAssets,
    ) {
        recorder.copy(staging, frame, &self.frame, 0);
        recorder.copy(staging, instances.start..forms.end, &self.instances.buffer, 0);
        recorder.copy(staging, bvh, &self.bvh.buffer, 0);
        recorder.copy(staging, marks, &library.graphics, 4 * library.marks_start as usize);
    }
}

pub fn stage(
    scene: &Scene,
    cast: &InstanceRecords,
    take: &SampleInfo,
    staging: &mut Buffer,
) -> Result<Staged> {
    let InstanceRecords { forms, bvh, .. } = cast;
    let eye = Vec3A::from(scene.camera.position);
    let frame = Frame {
        lens: uniforms::lens(&scene.camera, take.size),
        world: uniforms::world(&scene.look),
        grade: uniforms::grade(&scene.look.post),
        instance_count: cast.count() as u32,
        reach: (bvh.bounds.max - eye).max(eye - bvh.bounds.min).length(),
        sample_index: take.sample,
        seed: (take.time * 1000.0).round() as u32,
        solo: bvh.leaves.first().map_or(Instance::zeroed(), |&leaf| cast.record(leaf)),
        lights: uniforms::lights(&scene.look),
    };

    // The records are written in place, which spares a crowd a copy.
    let parts =
        [bytes_of(&frame), &[], cast_slice(forms), cast_slice(&bvh.nodes), cast_slice(take.mark_words)];
    let mut lengths = parts.map(<[u8]>::len);
    lengths[1] = cast.count() * size_of::<Instance>();
    let mut end = 0;
    let staged = lengths.map(|length| {
        end..{
            end += length;
            end
        }
    });
    staging.resize(end)?;
    let bytes = staging.bytes_mut();
    parts
        .iter()
        .zip(&staged)
        .for_each(|(part, range)| bytes[range.start..][..part.len()].copy_from_slice(part));
    cast.write_records(cast_slice_mut(&mut bytes[staged[1].clone()]));
    Ok(staged)
}
