//! Fixtures and builders for the unit tests.

mod corpus;
#[cfg(feature = "render")]
pub mod reference;
mod solids;

use std::{collections::BTreeMap, sync::Arc};

use glam::{U16Vec3, UVec3};
use proptest::test_runner::{Config, RngSeed};

pub use self::{
    corpus::corpus,
    solids::{box_distance, cuboid, field, shape, strata, volume},
};
use crate::{
    asset::Asset,
    codec::hyper::{ColorCoding, Coloring, HyperOctree, Sequence},
    geometry::{Clip, Material, Paint, Voxel},
};

/// Returns a proptest configuration with a fixed seed, so that every run tries the same cases.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn voxel(cell: [u16; 3], rgb: [u8; 3]) -> Voxel {
    Voxel { cell: U16Vec3::from(cell), paint: Paint { rgb, material: 0 } }
}

/// Returns an animation that is just large enough for these frames, with matte materials.
pub fn clip(frames: Vec<Vec<Voxel>>) -> Clip {
    let voxels = frames.iter().flatten();
    Clip {
        extent: voxels.clone().map(|voxel| voxel.cell.as_uvec3() + 1).fold(UVec3::ONE, UVec3::max),
        frame_count: frames.len(),
        materials: vec![
            Material::MATTE;
            voxels.map(|voxel| usize::from(voxel.paint.material) + 1).max().unwrap_or(1)
        ],
        part_count: 1,
        averages_colors: false,
        voxels: Box::new(move |frame, _| Ok(frames[frame].clone())),
    }
}

pub fn asset(frames: Vec<Vec<Voxel>>) -> Asset {
    Asset::from_clip("test".into(), &clip(frames)).unwrap()
}

impl Asset {
    pub fn sequence(&self) -> &Sequence {
        self.require_voxels("this test").unwrap()
    }

    /// All its frames as one tree.
    pub fn voxels(&self) -> Arc<HyperOctree> {
        self.sequence().whole().unwrap()
    }

    pub fn into_tree(self) -> HyperOctree {
        let tree = self.voxels();
        drop(self);
        Arc::into_inner(tree).unwrap()
    }

    pub fn in_colors(self, coding: ColorCoding) -> Self {
        self.recolored(Coloring { coding, ..Coloring::EXACT }).unwrap()
    }
}

/// Maps each cell's position to its colour and material. If a position occurs twice, the later voxel wins.
pub fn cells(voxels: impl IntoIterator<Item = Voxel>) -> BTreeMap<[u16; 3], Paint> {
    voxels.into_iter().map(|voxel| (voxel.cell.into(), voxel.paint)).collect()
}

/// The colour of each filled cell.
pub type Colors = BTreeMap<[u16; 3], [u8; 3]>;

/// Reads every frame of a clip, and checks that its cells are within its extent and not repeated by mistake.
pub fn frames_of(clip: &Clip) -> anyhow::Result<Vec<Colors>> {
    let mut frames = vec![Colors::new(); clip.frame_count];
    for (frame, colors) in frames.iter_mut().enumerate() {
        for part in 0..clip.part_count {
            for Voxel { cell, paint } in (clip.voxels)(frame, part)? {
                assert!(cell.as_uvec3().cmplt(clip.extent).all());
                assert!(colors.insert(cell.into(), paint.rgb).is_none() || clip.averages_colors);
            }
        }
    }
    Ok(frames)
}

/// Returns random boxes of voxels, some solid and some sparse, inside a cube of `side` cells. They use up to
/// `colors` colours and two materials.
pub fn random_frame(random: &mut fastrand::Rng, side: u16, colors: u32) -> Vec<Voxel> {
    let mut voxels = Vec::new();
    for _ in 0..random.usize(1..40) {
        let corner = U16Vec3::from([(); 3].map(|()| random.u16(..side)));
        let size = U16Vec3::from([(); 3].map(|()| random.u16(1..12))).min(side - corner);
        let is_uniform = random.bool();
        let density = random.choice([0.1, 0.6, 1.0]).unwrap();
        let mut color = random.u32(..colors);
        for index in 0..size.element_product() {
            if !is_uniform {
                color = random.u32(..colors);
            }
            if random.f32() < density || index == 0 {
                let cell = corner + U16Vec3::new(index, index / size.x, index / size.x / size.y) % size;
                voxels.push(Voxel {
                    cell,
                    paint: Paint::from_word(color.wrapping_mul(0x9e37_79b1) & 0x01ff_ffff),
                });
            }
        }
    }
    voxels
}

/// Returns frames that have too little in common to share a chunk beyond its 32 frames. Each is a sheet of random colours.
pub fn long_animation(frames: usize) -> Vec<Vec<Voxel>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut cell =
        |frame: usize, n: u16| voxel([n % 48, n / 48, frame as u16 % 7], [random.u8(..), random.u8(..4), 9]);
    (0..frames).map(|frame| (0..48 * 48).map(|n| cell(frame, n)).collect()).collect()
}

/// Returns a cube of `side` cells, half of which are filled, so that no two bricks have one shape. The bricks differ
/// in how many of the `colors` colours they have, and in how much one of those dominates.
pub fn noise_frame(random: &mut fastrand::Rng, side: u16, colors: u32) -> Vec<Voxel> {
    let cells = (0..side).flat_map(|x| (0..side).flat_map(move |y| (0..side).map(move |z| [x, y, z])));
    let paint = |cell: [u16; 3]| {
        let [first, count, rarity] = cell.map(|part| u32::from(part / 4));
        let shade = if random.u32(..=rarity) == 0 { random.u32(..=count * count) } else { 0 };
        let color = (first * 23 + shade) % colors;
        let paint = Paint::from_word(color.wrapping_mul(0x9e37_79b1) & 0x00ff_ffff);
        random.bool().then_some(Voxel { cell: cell.into(), paint })
    };
    cells.filter_map(paint).collect()
}
