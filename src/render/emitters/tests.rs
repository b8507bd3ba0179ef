//! Holds the emitters and their light trees against plain lists of cells.

use std::collections::BTreeMap;

use glam::{IVec3, U16Vec3, UVec3};
use proptest::{prelude::*, sample::select};

use super::tree::LightTree;
use crate::{
    asset::Asset,
    codec::quadstack::{Neighbour, QuadStack},
    constants::{EMITTER_FACE_FLAG, EMITTER_LEAF},
    geometry::{CellBox, Clip, Glow, Material, Voxel, cell_index, cells_of},
    render::instance_params::Texel,
    testing::{cells, clip, random_frame, seeded, volume},
};

const STEPS: [IVec3; 6] = [IVec3::NEG_X, IVec3::NEG_Y, IVec3::NEG_Z, IVec3::X, IVec3::Y, IVec3::Z];

/// An asset whose second material glows.
fn glowing_asset(voxels: Vec<Voxel>) -> Asset {
    let materials = vec![Material::MATTE, Material { emission: 2.0, ..Material::MATTE }];
    Asset::from_clip("test".into(), &Clip { materials, ..clip(vec![voxels]) }).unwrap()
}

fn holds(cells: CellBox, cell: UVec3) -> bool {
    cells.min.cmple(cell).all() && cell.cmplt(cells.max).all()
}

/// Descends towards a cell as the shader does, and returns the leaf if it holds the cell.
fn leaf_at(nodes: &[Texel], cell: UVec3) -> Option<(CellBox, [bool; 6])> {
    let halves = |index: usize| [0_u32, 16].map(|shift| UVec3::from_slice(&nodes[index]) >> shift);
    let cells = |index| CellBox {
        min: halves(index)[0] & (EMITTER_FACE_FLAG - 1),
        max: halves(index)[1] & (EMITTER_FACE_FLAG - 1),
    };
    let mut index = 0;
    while nodes.get(index)?[3] & EMITTER_LEAF == 0 {
        let first = (nodes[index][3] & (EMITTER_LEAF - 1)) as usize;
        index = first + usize::from(holds(cells(first + 1), cell));
    }
    let faces = std::array::from_fn(|face| halves(index)[face / 3][face % 3] & EMITTER_FACE_FLAG != 0);
    holds(cells(index), cell).then_some((cells(index), faces))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_exposed_glowing_face_is_in_a_leaf(
        seed: u64,
        side in select(&[1, 5, 20, 70, 16_384][..]),
        budget in select(&[64, 1 << 18][..]),
        glow in select(&[Glow::Stored, Glow::Uniform][..]),
    ) {
        let voxels = random_frame(&mut fastrand::Rng::with_seed(seed), side, 40);
        let paints = cells(voxels.clone());
        let emitters = glowing_asset(voxels).voxels().emitters(0, glow, budget);
        let (count, is_exact) = (emitters.list.len(), emitters.block == UVec3::ONE);
        prop_assert!(count <= budget && (is_exact || budget == 64));
        let nodes = LightTree::build(emitters).nodes;
        let mut exposed_count = 0;
        for (&cell, paint) in &paints {
            let cell = U16Vec3::from(cell);
            let exposed = STEPS.map(|step| !paints.contains_key(&(cell.as_ivec3() + step).as_u16vec3().to_array()));
            if (glow == Glow::Uniform || paint.material == 1) && paint.rgb != [0; 3] && exposed.contains(&true) {
                let leaf = leaf_at(&nodes, cell.as_uvec3());
                prop_assert!(leaf.is_some_and(|(cells, faces)| !is_exact || cells.size() == UVec3::ONE && faces == exposed));
                exposed_count += 1;
            }
        }
        prop_assert!(!is_exact || count == exposed_count);
    }

    #[test]
    fn the_interfaces_of_layers_count_every_face(seed: u64, side in 1..45_u32) {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = UVec3::new(side, random.u32(1..9), random.u32(1..70));
        let labels: Vec<u16> = cells_of(size).map(|cell| ((cell.z / 5 + cell.x / 7) as u16 + random.u16(..8) / 7) % 4).collect();
        let stack = QuadStack::encode(&volume(size, &labels), Some(2)).unwrap();
        let style = |cell| stack.styles.iter().position(|style| style.0 == labels[cell_index(cell, size)]).unwrap();
        let mut expected = BTreeMap::new();
        for cell in cells_of(size) {
            let beside = |step| cell.checked_add_signed(step).filter(|other| other.cmplt(size).all());
            let neighbours = STEPS.map(|step| beside(step).map_or(Neighbour::Outside, |other| Neighbour::Style(style(other))));
            for neighbour in neighbours.into_iter().filter(|&other| other != Neighbour::Style(style(cell))).chain([Neighbour::Any]) {
                *expected.entry((style(cell), neighbour)).or_insert(0.0) += 1.0;
            }
        }
        let mut found = BTreeMap::new();
        for (style, patches) in stack.interfaces().patches.iter().enumerate() {
            for patch in patches {
                *found.entry((style, patch.neighbour)).or_insert(0.0) += patch.count;
            }
        }
        prop_assert_eq!(found, expected);
    }
}
