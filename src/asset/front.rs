//! Guesses which side of a voxel model is its front, so that a turntable starts there.

use glam::Vec3Swizzles;

use super::{Asset, AssetData};
use crate::codec::hyper::HyperOctree;

/// Models past these limits are not turned, since looking at them would delay the start.
const MAX_VOXELS: u64 = 1 << 23;
const MAX_SIDE: u32 = 2048;
/// A model is only turned if its far side has this many times the detail of its near side.
const MIN_DETAIL_RATIO: f32 = 1.25;

impl Asset {
    /// The turn about Y, in degrees, that brings its more detailed sides to +X and +Z, so that a room is not seen from
    /// behind its walls.
    pub fn best_turn(&self) -> f64 {
        let AssetData::Voxels(sequence) = &self.data else { return 0.0 };
        let first = sequence.frames()[0];
        if !(1..=MAX_VOXELS).contains(&first.voxels) || sequence.bounds().size().max_element() > MAX_SIDE {
            return 0.0;
        }
        // A damaged chunk is reported by whatever shows it.
        let Ok(tree) = &sequence.tree(0) else { return 0.0 };
        match [0, 2].map(|axis| detail(tree, axis, -1) > MIN_DETAIL_RATIO * detail(tree, axis, 1)) {
            [false, false] => 0.0,
            [false, true] => -90.0,
            [true, false] => 90.0,
            [true, true] => 180.0,
        }
    }
}

/// Counts the edges, of depth or of colour, in an orthographic view along `axis`. `end` is 1 to look from the
/// positive side, and -1 from the negative one.
fn detail(tree: &HyperOctree, axis: usize, end: i32) -> f32 {
    let bounds = tree.bounds();
    let across = |cell: glam::UVec3| if axis == 0 { cell.zy() } else { cell.xy() };
    let size = across(bounds.size());
    let mut nearest_voxels = vec![None; size.element_product() as usize];
    for voxel in tree.voxels(0) {
        let cell = voxel.cell.as_uvec3() - bounds.min;
        let nearest = &mut nearest_voxels[(across(cell).y * size.x + across(cell).x) as usize];
        *nearest = Some((end * cell[axis] as i32, voxel.paint.rgb)).max(*nearest);
    }
    [1, size.x as usize]
        .map(|step| nearest_voxels.iter().zip(&nearest_voxels[step..]).filter(|(a, b)| a != b).count() as f32)
        .iter()
        .sum()
}
