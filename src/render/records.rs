//! The structs of `shaders/interface.glsl`, which explains their fields.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use glam::{UVec3, Vec3, Vec4};

use crate::constants::{INSTANCE_ASSET, INSTANCE_FRAME, INSTANCE_TEXELS, INSTANCE_TINT};

/// Declares a struct, and lists its fields' offsets for the test that holds them against the shader's.
macro_rules! record {
    ($name:ident { $($field:ident: $type:ty),* $(,)? }) => {
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        pub struct $name {
            $(pub $field: $type,)*
        }

        #[cfg(test)]
        impl $name {
            pub const OFFSETS: &[(&str, usize)] = &[$((stringify!($field), offset_of!($name, $field)),)*];
        }
    };
}

record!(Frame {
    eye: Vec3,
    instance_count: u32,
    corner: Vec3,
    reach: f32,
    right: Vec3,
    width: u32,
    down: Vec3,
    height: u32,
});

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub to_cells: [Vec4; 3],
    pub bounds: UVec3,
    pub root: u32,
    pub base: u32,
    pub levels: u32,
    pub first_own: u32,
    pub _padding: u32,
    pub tint: Vec4,
}

// Shaders read an instance by its texels.
const _: () = {
    assert!(offset_of!(Instance, bounds) == 16 * INSTANCE_FRAME as usize);
    assert!(offset_of!(Instance, base) == 16 * INSTANCE_ASSET as usize);
    assert!(offset_of!(Instance, tint) == 16 * INSTANCE_TINT as usize);
    assert!(size_of::<Instance>() == 16 * INSTANCE_TEXELS as usize);
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BvhNode {
    pub axes: [Vec4; 3],
}
