//! The two passes over a sequence that is too long for memory. The first measures every frame. The second is a
//! `Clip`, which reads each frame again when the encoder asks for it.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::{Context, Result, ensure};
use glam::UVec3;
use rayon::prelude::*;

use crate::{
    geometry::{CellBox, Clip, MAX_FRAMES, Material, Voxel},
    progress,
};

/// A frame is cut into slabs of about this many cells, so that it is never one huge list of voxels.
const SLAB_CELLS: u64 = 1 << 22;
/// The parts of a `Clip` must not share a brick.
const BRICK_SIDE: u32 = 4;

/// Measures the frames on all cores, starting them in order.
pub fn measure<T: Send>(
    name: &str,
    count: usize,
    measure_frame: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    ensure!(count <= MAX_FRAMES, "it has {count} frames; the limit is {MAX_FRAMES}");
    let bar = progress::bar(format!("Measuring {name}"), count);
    let numbered = |frame| measure_frame(frame).map(|found| (frame, found)).inspect(|_| bar.inc(1));
    let mut frames = (0..count).par_bridge().map(numbered).collect::<Result<Vec<_>>>()?;
    frames.sort_unstable_by_key(|&(frame, _)| frame);
    Ok(frames.into_iter().map(|(_, found)| found).collect())
}

/// Reads a frame's file. If there are several, an error names it.
pub fn read_file<T>(paths: &[PathBuf], frame: usize, read: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let result = read(&paths[frame]);
    if paths.len() == 1 { result } else { result.with_context(|| paths[frame].display().to_string()) }
}

/// A clip whose frames are cut into horizontal slabs. `cells` is the most that any frame can fill.
///
/// A frame is read once for all its slabs. Other threads wait for that, so `read` must not use rayon.
pub fn in_slabs<T: Send + Sync + 'static>(
    extent: UVec3,
    frame_count: usize,
    cells: u64,
    read: impl Fn(usize) -> Result<T> + Send + Sync + 'static,
    voxels: impl Fn(&T, CellBox) -> Vec<Voxel> + Send + Sync + 'static,
) -> Clip {
    let height = extent.y.div_ceil(cells.div_ceil(SLAB_CELLS).max(1) as u32).next_multiple_of(BRICK_SIDE);
    let part_count = extent.y.div_ceil(height) as usize;
    let open_frames = OpenFrames(Mutex::default());
    Clip {
        extent,
        frame_count,
        materials: vec![Material::MATTE],
        part_count,
        averages_colors: false,
        voxels: Box::new(move |frame, part| {
            let min = UVec3::Y * height * part as u32;
            let slab = CellBox { min, max: extent.with_y(extent.y.min(min.y + height)) };
            Ok(voxels(&*open_frames.get(frame, part_count, || read(frame))?, slab))
        }),
    }
}

/// The frames of which some slabs have yet to be asked for, each with the number that have been.
struct OpenFrames<T>(Mutex<HashMap<usize, (usize, Slot<T>)>>);

type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

impl<T> OpenFrames<T> {
    fn get(&self, frame: usize, part_count: usize, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut frames = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (served, slot) = frames.remove(&frame).unwrap_or_default();
        if served + 1 < part_count {
            frames.insert(frame, (served + 1, slot.clone()));
        }
        drop(frames);
        let mut contents = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let read = contents.take().map_or_else(|| read().map(Arc::new), Ok)?;
        Ok(contents.insert(read).clone())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::testing::voxel;

    #[test]
    fn a_large_frame_is_read_once_for_slabs_that_share_no_brick_and_is_then_dropped() {
        let reads = Arc::new(AtomicUsize::new(0));
        let counter = reads.clone();
        let read = move |_| Ok((counter.fetch_add(1, Ordering::Relaxed), counter.clone()));
        let ends =
            |_: &_, slab: CellBox| [slab.min, slab.max].map(|end| voxel([0, end.y as u16, 0], [0; 3])).into();
        let clip = in_slabs(UVec3::new(9, 50, 9), 2, 3 * SLAB_CELLS, read, ends);
        let heights = (0..clip.part_count).flat_map(|part| (clip.voxels)(1, part).unwrap());
        assert_eq!(heights.map(|end| end.cell.y).collect::<Vec<_>>(), [0, 20, 20, 40, 40, 50]);
        assert_eq!((reads.load(Ordering::Relaxed), Arc::strong_count(&reads)), (1, 2));
    }
}
