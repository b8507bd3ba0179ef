//! The structs of `shaders/interface.glsl`, which explains their fields.

use bytemuck::{Pod, Zeroable};
use glam::{UVec3, Vec3, Vec4};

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
            pub const OFFSETS: &[(&str, usize)] = &[$((stringify!($field), std::mem::offset_of!($name, $field)),)*];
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

record!(Instance {
    to_cells: [Vec4; 3],
    bounds: UVec3,
    root: u32,
    tint: Vec3,
    base: u32,
    levels: u32,
    _padding: [u32; 3],
});

record!(BvhNode { axes: [Vec4; 3] });
