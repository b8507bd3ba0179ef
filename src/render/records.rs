//! The host's copies of the structs in `shaders/interface.glsl`, which explains their fields.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, UVec3, Vec2, Vec3, Vec4};

use crate::{
    asset::Kind,
    choice::Choice,
    constants::{
        INSTANCE_ASSET, INSTANCE_FRAME, INSTANCE_MATERIAL, INSTANCE_TEXELS, INSTANCE_TINT, KIND_BITS,
        MAX_BOX_LIGHTS, MAX_LIGHTS,
    },
    geometry::CellBox,
};

/// Declares structs, and lists their fields' offsets for the test that compares them with the shader's.
macro_rules! records {
    ($($name:ident { $($field:ident: $type:ty),* })*) => {
        $(#[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        pub struct $name {
            $(pub $field: $type,)*
        })*

        #[cfg(test)]
        pub const OFFSETS: &[(&str, &[(&str, usize)])] =
            &[$((stringify!($name), &[$((stringify!($field), offset_of!($name, $field)),)*]),)*];
    };
}

records! {
    Lens { eye: Vec3, aperture: f32, corner: Vec3, focus: f32, right: Vec3, width: u32, down: Vec3, height: u32 }
    World {
        to_sun: Vec3, sun_radius: f32, sunlight: Vec3, light_count: u32,
        zenith: Vec3, fog_density: f32, horizon: Vec3, fog_falloff: f32, nadir: Vec3, ground_height: f32,
        fog_color: Vec3, ground_metal: f32, ground_color: Vec3, ground_roughness: f32,
        sky_rotation: Vec2, sky_intensity: f32, sky_image: u32, fog_shafts: f32, catches_shadows: u32,
        sun_is_in_picture: u32, sky_is_drawn: u32
    }
    Light { position: Vec3, radius: f32, intensity: Vec3, padding: f32 }
    BoxLight { axes: [Vec4; 3], low_areas: Vec3, roundness: f32, high_areas: Vec3, bounding_radius: f32 }
    Grade {
        gain: Vec3, bloom: f32, lift: Vec3, contrast: f32, flash: Vec3, saturation: f32,
        fade_color: Vec3, fade: f32, filmic: f32, vignette: f32, grain: f32, dither: f32
    }
    Frame {
        lens: Lens, world: World, grade: Grade, instance_count: u32, far_distance: f32, sample_index: u32, seed: u32,
        emitter_count: u32, emitter_texels: u32, box_light_count: u32, indirect_clamp: f32,
        padding: Vec3, emitter_leaves: u32,
        single_instance: Instance, lights: [Light; MAX_LIGHTS as usize], box_lights: [BoxLight; MAX_BOX_LIGHTS as usize]
    }
}

/// An instance's packed record, which the shaders unpack in `load_instance`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub to_cells: [Vec4; 3],
    /// The bounds in cell space, as `low | high << 16` for each axis.
    pub bounds: UVec3,
    pub root: u32,
    pub base: u32,
    pub levels: u32,
    pub first_new_word: u32,
    /// The index of the first texel of the instance's parameters, shifted left by `KIND_BITS`, with its kind below.
    pub params_and_kind: u32,
    pub tint: Vec3,
    pub emission: f32,
    pub material: Vec4,
}

impl Instance {
    pub fn cells(&self) -> CellBox {
        CellBox { min: self.bounds & 0xffff, max: self.bounds >> 16 }
    }

    /// The transform from cell space to world space.
    pub fn to_world(self) -> Affine3A {
        let [x, y, z] = self.to_cells;
        Affine3A::from_mat4(Mat4::from_cols(x, y, z, Vec4::W).transpose())
            .as_daffine3()
            .inverse()
            .as_affine3a()
    }
}

// Shaders read a record as texels of 16 bytes, at the indices that the `INSTANCE_*` constants give.
const _: () = {
    assert!(offset_of!(Instance, bounds) == 16 * INSTANCE_FRAME as usize);
    assert!(offset_of!(Instance, base) == 16 * INSTANCE_ASSET as usize);
    assert!(offset_of!(Instance, tint) == 16 * INSTANCE_TINT as usize);
    assert!(offset_of!(Instance, material) == 16 * INSTANCE_MATERIAL as usize);
    assert!(size_of::<Instance>() == 16 * INSTANCE_TEXELS as usize);
};

// An instance's kind and the index of its parameters are packed into one word, and both must fit.
const _: () = {
    let mut index = 0;
    while index < Kind::ALL.len() {
        assert!((Kind::ALL[index] as u32) < 1 << KIND_BITS, "a kind does not fit in KIND_BITS");
        index += 1;
    }
    assert!(1 << KIND_BITS <= u32::BITS, "the mask SPEC_KINDS needs a bit for every kind");
    // Vulkan gives the size of the largest storage buffer as a `u32`, so no device can hold more texels than this.
    let last_texel = u32::MAX / size_of::<Vec4>() as u32;
    assert!(last_texel <= u32::MAX >> KIND_BITS, "KIND_BITS leaves too few bits for the index of a texel");
};

/// An interior node of the BVH.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BvhNode {
    /// For each axis, the min and max of the first child and then of the second.
    pub axes: [Vec4; 3],
}

#[cfg(test)]
mod tests {
    use rspirv::{
        dr::{Module, Operand},
        spirv::{Decoration, Op},
    };

    /// Returns the names and byte offsets of the members of the shader's struct `name`.
    fn shader_offsets(module: &Module, name: &str) -> Vec<(String, usize)> {
        let of_kind = |op| {
            module.debug_names.iter().chain(&module.annotations).filter(move |item| item.class.opcode == op)
        };
        let offsets = |id: &Operand| {
            let members = of_kind(Op::MemberDecorate)
                .filter(|item| item.operands[0] == *id && item.operands[2] == Decoration::Offset.into());
            let member_name = |member: &Operand| {
                of_kind(Op::MemberName)
                    .find(|item| item.operands[..2] == [id.clone(), member.clone()])
                    .unwrap()
            };
            let field = |item: &rspirv::dr::Instruction| {
                (
                    member_name(&item.operands[1]).operands[2].unwrap_literal_string().into(),
                    item.operands[3].unwrap_literal_bit32() as usize,
                )
            };
            members.map(field).collect::<Vec<_>>()
        };
        of_kind(Op::Name)
            .filter(|item| item.operands[1] == name.into())
            .flat_map(|item| offsets(&item.operands[0]))
            .collect()
    }

    #[test]
    fn the_hosts_structs_have_the_same_offsets_as_the_shaders() {
        let module = rspirv::dr::load_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/light.spv"))).unwrap();
        for &(name, offsets) in super::OFFSETS {
            let host: Vec<_> = offsets.iter().map(|&(field, offset)| (field.to_owned(), offset)).collect();
            assert_eq!(shader_offsets(&module, name), host, "{name}");
        }
    }
}
