//! What changes from frame to frame: written to staging memory, and copied to where shaders read fast.

use std::{ops::Range, rc::Rc};

use anyhow::{Result, ensure};
use bytemuck::{Zeroable, bytes_of, cast_slice};
use glam::{UVec2, Vec3A};

use super::{
    bvh::Bvh,
    forms,
    library::Library,
    records::{BvhNode, Frame, Instance},
    uniforms,
};
use crate::{
    constants::{
        BIND_BVH, BIND_FRAME, BIND_INSTANCES, BIND_WIDE_BVH, BIND_WIDE_INSTANCES, INSTANCE_TEXELS, KIND_BITS,
    },
    gpu::{Buffer, BufferUse, Device, Recorder, Resource, Texel, Texels},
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
    instances: Texels,
    bvh: Texels,
}

/// Where the frame, the instances, their forms, the BVH and the marks lie in the staging buffer.
pub type Staged = [Range<usize>; 5];

/// Which sample of which picture this is.
pub struct Take<'a> {
    pub size: UVec2,
    pub sample: u32,
    pub time: f64,
    pub mark_words: &'a [u32],
}

/// A scene's instances as the shaders read them.
pub struct Cast {
    instances: Vec<Instance>,
    forms: Vec<forms::Texel>,
    bvh: Bvh,
}

impl Cast {
    pub fn of(scene: &Scene, library: &Library) -> Self {
        let (mut forms, count) = (Vec::new(), scene.instances.len());
        let mut described = (Vec::with_capacity(count), Vec::with_capacity(count));
        described
            .extend(scene.instances.iter().filter_map(|instance| library.describe(instance, &mut forms)));
        let (records, boxes) = &described;
        let first_form = INSTANCE_TEXELS * described.0.len() as u32;
        let bvh = Bvh::build(boxes);
        let moved =
            |record: Instance| Instance { form: record.form.wrapping_add(first_form << KIND_BITS), ..record };
        Self {
            instances: bvh.order.iter().map(|&index| moved(records[index as usize])).collect(),
            forms,
            bvh,
        }
    }

    /// Its forms count as the instances that would take their room.
    pub fn size(&self) -> usize {
        self.instances.len() + self.forms.len().div_ceil(INSTANCE_TEXELS as usize)
    }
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
            instances: Texels::new(buffer(room * size_of::<Instance>())?, Texel::FourWords)?,
            bvh: Texels::new(buffer(room * size_of::<BvhNode>())?, Texel::FourWords)?,
        })
    }

    pub fn has_room_for(&self, cast: &Cast) -> bool {
        cast.size() * size_of::<Instance>() <= self.instances.buffer.size()
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 5] {
        [
            (BIND_FRAME, Resource::Uniform(&self.frame)),
            (BIND_INSTANCES, Resource::Texels(&self.instances)),
            (BIND_BVH, Resource::Texels(&self.bvh)),
            (BIND_WIDE_INSTANCES, Resource::Storage(&self.instances.buffer)),
            (BIND_WIDE_BVH, Resource::Storage(&self.bvh.buffer)),
        ]
    }

    pub fn copy_from(
        &self,
        recorder: &Recorder,
        staging: &Buffer,
        [frame, instances, forms, bvh, marks]: Staged,
        library: &Library,
    ) {
        recorder.copy(staging, frame, &self.frame, 0);
        recorder.copy(staging, instances.start..forms.end, &self.instances.buffer, 0);
        recorder.copy(staging, bvh, &self.bvh.buffer, 0);
        recorder.copy(staging, marks, &library.graphics, 4 * library.marks_start as usize);
    }
}

pub fn stage(
    scene: &Scene,
    Cast { instances, forms, bvh }: &Cast,
    take: &Take,
    staging: &mut Buffer,
) -> Result<Staged> {
    let eye = Vec3A::from(scene.camera.position);
    let frame = Frame {
        lens: uniforms::lens(&scene.camera, take.size),
        world: uniforms::world(&scene.look),
        grade: uniforms::grade(&scene.look.post),
        instance_count: instances.len() as u32,
        reach: (bvh.bounds.max - eye).max(eye - bvh.bounds.min).length(),
        sample_index: take.sample,
        seed: (take.time * 1000.0).round() as u32,
        solo: instances.first().copied().unwrap_or(Instance::zeroed()),
        lights: uniforms::lights(&scene.look),
    };

    let parts = [
        bytes_of(&frame),
        cast_slice(instances),
        cast_slice(forms),
        cast_slice(&bvh.nodes),
        cast_slice(take.mark_words),
    ];
    staging.resize(parts.iter().map(|part| part.len()).sum())?;
    let mut end = 0;
    Ok(parts.map(|part| {
        let range = end..end + part.len();
        staging.bytes_mut()[range.clone()].copy_from_slice(part);
        end = range.end;
        range
    }))
}
