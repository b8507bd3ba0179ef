//! What changes from frame to frame: written to staging memory, and copied to where shaders read fast.

use std::{ops::Range, rc::Rc};

use anyhow::{Result, ensure};
use bytemuck::{bytes_of, cast_slice};
use glam::{UVec2, Vec3A};

use super::{
    bvh::Bvh,
    library::Library,
    records::{BvhNode, Frame, Instance},
};
use crate::{
    constants::{BIND_BVH, BIND_FRAME, BIND_INSTANCES, INSTANCE_TEXELS},
    gpu::{Buffer, BufferUse, Device, Recorder, Resource, Texel, Texels},
    scene::{Camera, Scene},
};

pub struct Inputs {
    frame: Buffer,
    instances: Texels,
    bvh: Texels,
}

/// Where the contents of each of those lie in the staging buffer.
pub type Staged = [Range<usize>; 3];

impl Inputs {
    pub fn new(device: &Rc<Device>, instances: usize) -> Result<Self> {
        let most = (device.max_texels() / u64::from(INSTANCE_TEXELS)) as usize;
        ensure!(instances <= most, "this device can show at most {most} instances at once, not {instances}");
        let room = instances.next_power_of_two().min(most);
        let buffer = |bytes| Buffer::new(device, bytes, BufferUse::Shader);
        Ok(Self {
            frame: buffer(size_of::<Frame>())?,
            instances: Texels::new(buffer(room * size_of::<Instance>())?, Texel::FourWords)?,
            bvh: Texels::new(buffer(room * size_of::<BvhNode>())?, Texel::FourWords)?,
        })
    }

    pub fn has_room_for(&self, scene: &Scene) -> bool {
        scene.instances.len() * size_of::<Instance>() <= self.instances.buffer.size()
    }

    pub fn resources(&self) -> [(u32, Resource<'_>); 3] {
        [
            (BIND_FRAME, Resource::Uniform(&self.frame)),
            (BIND_INSTANCES, Resource::Texels(&self.instances)),
            (BIND_BVH, Resource::Texels(&self.bvh)),
        ]
    }

    pub fn copy_from(&self, recorder: &Recorder, staging: &Buffer, staged: Staged) {
        for (bytes, buffer) in staged.into_iter().zip([&self.frame, &self.instances.buffer, &self.bvh.buffer])
        {
            recorder.copy(staging, bytes, buffer, 0);
        }
    }
}

pub fn stage(scene: &Scene, library: &Library, size: UVec2, staging: &mut Buffer) -> Result<Staged> {
    let shown = scene.instances.iter().filter_map(|instance| Some((instance, library.bounds(instance)?)));
    let (shown, boxes): (Vec<_>, Vec<_>) = shown.unzip();
    let bvh = Bvh::build(&boxes);
    let instances: Vec<Instance> =
        bvh.order.iter().map(|&index| library.record(shown[index as usize])).collect();
    let frame = frame(&scene.camera, size, &bvh);

    let parts = [bytes_of(&frame), cast_slice(&instances), cast_slice(&bvh.nodes)];
    staging.resize(parts.iter().map(|part| part.len()).sum())?;
    let mut end = 0;
    Ok(parts.map(|part| {
        let range = end..end + part.len();
        staging.bytes_mut()[range.clone()].copy_from_slice(part);
        end = range.end;
        range
    }))
}

fn frame(camera: &Camera, size: UVec2, bvh: &Bvh) -> Frame {
    let [right, up, forward] = camera.axes();
    let pixel = 2.0 * (camera.fov.to_radians() / 2.0).tan() / size.y as f32;
    let (right, down, eye) = (right * pixel, -up * pixel, Vec3A::from(camera.position));
    Frame {
        eye: camera.position,
        instance_count: bvh.order.len() as u32,
        corner: forward - (right * size.x as f32 + down * size.y as f32) / 2.0,
        reach: (bvh.bounds.max - eye).max(eye - bvh.bounds.min).length(),
        right,
        width: size.x,
        down,
        height: size.y,
    }
}
