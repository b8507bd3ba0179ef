//! A graph's resources, and the handles by which passes refer to them.

use glam::UVec2;

use super::imports::Import;
use crate::gpu::ImageDesc;

/// Where a resource's memory comes from.
pub(super) enum Source {
    /// The resource lives from the first pass that uses it to the last, and may share memory with others.
    Transient(ResourceDesc),
    Imported(Import),
}

/// Everything that is needed to allocate a transient resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ResourceDesc {
    Image(ImageDesc),
    /// A buffer of this many bytes.
    Buffer(u64),
}

#[derive(Clone, Copy)]
pub struct Image {
    pub(super) id: usize,
    /// The size of the part that is in use. The allocation can be larger.
    pub size: UVec2,
}

#[derive(Clone, Copy)]
pub struct Buffer {
    pub(super) id: usize,
}

/// A work queue: a list of points that one pass appends to, and that another is dispatched over indirectly. See
/// `shaders/queue.glsl`.
#[derive(Clone, Copy)]
pub struct Queue {
    pub(super) buffer: Buffer,
    /// How many invocations the consuming pass runs for each point.
    pub(super) invocations: u32,
    /// How many dispatches the consuming pass needs if the queue is full.
    pub(super) dispatches: u32,
}
