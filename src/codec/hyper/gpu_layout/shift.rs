//! Moves a small model on the grid, to where it takes the fewest words.
//!
//! Such a model is nearly all edge, so where the borders of bricks and sectors cut it decides much of its size. The
//! renderer moves the cell space of its instances by the same *shift*, so the model stays where it was.

use glam::{IVec3, UVec3};

use crate::codec::{Packed, hyper::tree::HyperOctree};

/// A tree with more voxels than this in all its frames stays in place. It has less to gain, and each trial
/// builds and packs the whole tree.
const MAX_VOXELS: u64 = 1 << 15;
const BRICK_SIDE: i32 = 4;

impl HyperOctree {
    /// What is added to each cell in the `hyper` layout.
    pub(in crate::codec::hyper) fn gpu_shift(&self) -> IVec3 {
        *self.gpu_shift.get_or_init(|| {
            if (1..=MAX_VOXELS).contains(&self.voxel_count()) { self.best_shift() } else { IVec3::ZERO }
        })
    }

    /// Starts with the model in the corner of the grid, and tries each place within a brick on one axis after
    /// another.
    fn best_shift(&self) -> IVec3 {
        let side = UVec3::splat(1 << (2 * self.levels.len())).as_ivec3();
        let trial = |shift: IVec3| {
            let mut packed = Packed::new(&self.materials, Packed::MAX_BYTES);
            let fits = (self.bounds.max.as_ivec3() + shift).cmple(side).all()
                && super::pack_shifted(self, shift, &mut packed).is_ok();
            (if fits { packed.bytes() } else { u64::MAX }, shift)
        };
        let smaller = |best: (u64, IVec3), other: (u64, IVec3)| if other.0 < best.0 { other } else { best };
        let moved = IVec3::AXES.into_iter().fold(trial(-self.bounds.min.as_ivec3()), |start, axis| {
            (1..BRICK_SIDE).map(|cells| trial(start.1 + cells * axis)).fold(start, smaller)
        });
        smaller(trial(IVec3::ZERO), moved).1
    }

    /// Keeps the tree in place, for tests that count words or that compare mirror images.
    #[cfg(test)]
    pub fn unshifted(self) -> Self {
        Self { gpu_shift: IVec3::ZERO.into(), ..self }
    }
}
