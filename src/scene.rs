//! Plain data for one instant.

use glam::{Affine3A, Vec3};

#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub camera: Camera,
    pub instances: Vec<Instance>,
}

/// A pinhole with +Y up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    pub target: Vec3,
    /// The vertical angle, in degrees.
    pub fov: f32,
}

impl Camera {
    /// Right, up and forward. With no direction to go by, it faces -Z or keeps +X on its right.
    pub fn axes(&self) -> [Vec3; 3] {
        let forward = (self.target - self.position).normalize_or(Vec3::NEG_Z);
        let right = forward.cross(Vec3::Y).normalize_or(Vec3::X);
        [right, right.cross(forward), forward]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// An index into the demo's assets.
    pub asset: usize,
    pub frame: usize,
    /// From the asset's units and origin to the world. It is always invertible.
    pub transform: Affine3A,
    /// sRGB.
    pub tint: Vec3,
}
