//! The encoder: run-length encodes a volume's columns into stacks, and builds the quadtree over them.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicU64, Ordering},
};

use anyhow::{Result, ensure};
use glam::{UVec2, UVec3};
use rayon::prelude::*;

use super::{
    align, merge,
    square::Square,
    tree::{Gstack, Interval, QuadStack, quadrants, to_stacking_axes},
};
use crate::{
    codec::Packed,
    constants::LAYERS_BLOCK_LEVEL,
    geometry::{CellBox, Cells, Stack, Style, Volume},
};

const MAX_RUNS: u64 = 1 << 28;
/// The limit on runs in 8 x 8 squares that fail to align. They take far more memory than other runs.
const MAX_UNALIGNED_RUNS: u64 = 1 << 25;
/// In a volume of up to this many cells, every axis with less than three times the fewest runs is tried.
const MAX_TRIAL_CELLS: usize = 1 << 25;

impl QuadStack {
    /// Encodes a volume with its stacks along `axis`. Without one, it picks the axis with the fewest runs, or
    /// for a small volume the candidate that takes the least GPU memory.
    pub fn encode(volume: &Volume, axis: Option<usize>) -> Result<Self> {
        let Cells::Dense(labels) = &volume.cells else {
            ensure!(axis.is_none_or(|axis| axis == 2), "a terrain can only be stacked along z");
            return Self::encode_along(volume, 2);
        };
        if let Some(axis) = axis {
            return Self::encode_along(volume, axis);
        }
        let mut axes = [2, 1, 0].map(|axis| (run_count(labels, volume.size, axis), axis));
        axes.sort_by_key(|axis| axis.0);
        let first = Self::encode_along(volume, axes[0].1)?;
        let is_close = |other: &&(usize, usize)| labels.len() <= MAX_TRIAL_CELLS && other.0 < 3 * axes[0].0;
        let mut alternatives = axes[1..]
            .iter()
            .filter(is_close)
            .filter_map(|other| Self::encode_along(volume, other.1).ok())
            .peekable();
        if alternatives.peek().is_none() {
            return Ok(first);
        }
        let bytes = |stack: &Self| stack.pack(Packed::MAX_BYTES).map_or(u64::MAX, |packed| packed.bytes());
        Ok(std::iter::once(first).chain(alternatives).min_by_key(bytes).expect("there is the first"))
    }

    fn encode_along(volume: &Volume, axis: usize) -> Result<Self> {
        let size = to_stacking_axes(volume.size, axis);
        let builder =
            Builder { volume, axis, height: size.z as u16, runs: 0.into(), unaligned_runs: 0.into() };
        let root = builder.gstack(Square::root(size))?;
        let mut labels = BTreeSet::new();
        root.collect_labels(Square::root(size), &mut labels);
        let style = |label| {
            volume
                .styles
                .iter()
                .find(|known| known.0 == label)
                .copied()
                .unwrap_or((label, Style::of_label(label)))
        };
        let styles = labels.into_iter().map(style).collect();
        let runs = builder.runs.into_inner();
        Ok(Self { size, axis, axes: volume.axes, styles, runs, occupied: CellBox::EMPTY, root }
            .with_occupied_box())
    }
}

fn strides(size: UVec3) -> [usize; 3] {
    [1, size.x as usize, size.x as usize * size.y as usize]
}

/// The number of runs that the volume has if it is stacked along `axis`.
fn run_count(labels: &[u16], size: UVec3, axis: usize) -> usize {
    let (stride, length) = (strides(size)[axis], size[axis] as usize);
    let changes = |slab: &[u16]| slab.iter().zip(&slab[stride..]).filter(|(a, b)| a != b).count();
    labels.len() / length + labels.par_chunks(stride * length).map(changes).sum::<usize>()
}

struct Builder<'a> {
    volume: &'a Volume,
    axis: usize,
    /// The volume's size along the stacking axis.
    height: u16,
    runs: AtomicU64,
    unaligned_runs: AtomicU64,
}

impl Builder<'_> {
    /// Run-length encodes one column.
    fn stack(&self, column: UVec2) -> Stack {
        let labels = match &self.volume.cells {
            Cells::Stacks(stack) => return stack(column),
            Cells::Dense(labels) => labels,
        };
        let [x, y, z] = [1, 2, 0].map(|step| strides(self.volume.size)[(self.axis + step) % 3]);
        let mut stack = Stack::default();
        let cells = labels[column.x as usize * x + column.y as usize * y..].iter().step_by(z);
        (1..=self.height).zip(cells).for_each(|(top, &label)| stack.fill(label, top));
        stack
    }

    /// Builds the gstack of a square: by alignment if the square is small and its stacks are alike, and
    /// otherwise by merging the gstacks of its quadrants.
    fn gstack(&self, square: Square) -> Result<Gstack> {
        if square.level <= LAYERS_BLOCK_LEVEL {
            let stacks: Vec<Stack> = square.columns().map(|column| self.stack(column)).collect();
            let count = stacks.iter().map(|stack| stack.0.len() as u64).sum::<u64>();
            let is_within_limit = self.runs.fetch_add(count, Ordering::Relaxed) + count <= MAX_RUNS;
            if let Some(gstack) = align::gstack(&stacks).filter(|_| is_within_limit) {
                return Ok(gstack);
            }
            ensure!(is_within_limit, "it has over {MAX_RUNS} runs of one label, which is the limit");
            let unaligned = if square.level == LAYERS_BLOCK_LEVEL { count } else { 0 };
            ensure!(
                self.unaligned_runs.fetch_add(unaligned, Ordering::Relaxed) + unaligned <= MAX_UNALIGNED_RUNS,
                "it is too noisy: over {MAX_UNALIGNED_RUNS} of its runs are unlike their neighbours; try fewer --levels"
            );
            // Each quadrant will count its own runs again.
            self.runs.fetch_sub(count, Ordering::Relaxed);
        }
        let child =
            |index| square.quadrant(index).map(|quadrant| Ok((index, self.gstack(quadrant)?, quadrant)));
        Ok(merge::parent(
            (0..4).into_par_iter().filter_map(child).collect::<Result<_>>()?,
            square,
            self.height,
        ))
    }
}

impl Gstack {
    fn collect_labels(&self, square: Square, labels: &mut BTreeSet<u16>) {
        for interval in &self.intervals {
            match interval {
                Interval::Terminal(label) => labels.extend([label]),
                Interval::Wildcard(children) => quadrants(children, square)
                    .for_each(|(_, child, square)| child.collect_labels(square, labels)),
            }
        }
    }
}
