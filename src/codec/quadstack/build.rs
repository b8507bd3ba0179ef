//! From a volume to its stacks, and from those up the quadtree.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicU64, Ordering},
};

use anyhow::{Result, ensure};
use glam::{UVec2, UVec3};
use rayon::prelude::*;

use super::{Gstack, Interval, QuadStack, Square, align, merge, quadrants, stacked};
use crate::{
    codec::Packed,
    constants::LAYERS_BLOCK_LEVEL,
    geometry::{CellBox, Cells, Stack, Style, Volume},
};

const MAX_RUNS: u64 = 1 << 28;
/// Stacks that have nothing in common take far more memory than others.
const MAX_LONE_RUNS: u64 = 1 << 25;
/// In a volume of up to this many cells, axes that are close in their runs are all tried.
const TRIAL_CELLS: usize = 1 << 25;

impl QuadStack {
    /// With no `axis`, it stacks along the one that makes it smallest.
    pub fn encode(volume: &Volume, axis: Option<usize>) -> Result<Self> {
        let Cells::Dense(labels) = &volume.cells else {
            ensure!(axis.is_none_or(|axis| axis == 2), "a terrain can only be stacked along z");
            return Self::along(volume, 2);
        };
        if let Some(axis) = axis {
            return Self::along(volume, axis);
        }
        let mut axes = [2, 1, 0].map(|axis| (run_count(labels, volume.size, axis), axis));
        axes.sort_by_key(|axis| axis.0);
        let first = Self::along(volume, axes[0].1)?;
        let is_close = |other: &&(usize, usize)| labels.len() <= TRIAL_CELLS && other.0 < 3 * axes[0].0;
        let mut rivals = axes[1..]
            .iter()
            .filter(is_close)
            .filter_map(|rival| Self::along(volume, rival.1).ok())
            .peekable();
        if rivals.peek().is_none() {
            return Ok(first);
        }
        let bytes = |stack: &Self| stack.pack(Packed::MAX_BYTES).map_or(u64::MAX, |packed| packed.bytes());
        Ok(std::iter::once(first).chain(rivals).min_by_key(bytes).expect("there is the first"))
    }

    fn along(volume: &Volume, axis: usize) -> Result<Self> {
        let size = stacked(volume.size, axis);
        let builder = Builder { volume, axis, height: size.z as u16, runs: 0.into(), lone_runs: 0.into() };
        let root = builder.gstack(Square::root(size))?;
        let mut labels = BTreeSet::new();
        root.list_labels(Square::root(size), &mut labels);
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
        Ok(Self { size, axis, axes: volume.axes, styles, runs, occupied: CellBox::EMPTY, root }.measured())
    }
}

fn strides(size: UVec3) -> [usize; 3] {
    [1, size.x as usize, size.x as usize * size.y as usize]
}

fn run_count(labels: &[u16], size: UVec3, axis: usize) -> usize {
    let (stride, length) = (strides(size)[axis], size[axis] as usize);
    let changes = |sheet: &[u16]| sheet.iter().zip(&sheet[stride..]).filter(|(a, b)| a != b).count();
    labels.len() / length + labels.par_chunks(stride * length).map(changes).sum::<usize>()
}

struct Builder<'a> {
    volume: &'a Volume,
    axis: usize,
    height: u16,
    runs: AtomicU64,
    lone_runs: AtomicU64,
}

impl Builder<'_> {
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

    fn gstack(&self, square: Square) -> Result<Gstack> {
        if square.level <= LAYERS_BLOCK_LEVEL {
            let stacks: Vec<Stack> = square.columns().map(|column| self.stack(column)).collect();
            let count = stacks.iter().map(|stack| stack.0.len() as u64).sum::<u64>();
            let is_within = self.runs.fetch_add(count, Ordering::Relaxed) + count <= MAX_RUNS;
            if let Some(gstack) = align::gstack(&stacks).filter(|_| is_within) {
                return Ok(gstack);
            }
            ensure!(is_within, "it has over {MAX_RUNS} runs of one label, which is the limit");
            let lone = if square.level == LAYERS_BLOCK_LEVEL { count } else { 0 };
            ensure!(
                self.lone_runs.fetch_add(lone, Ordering::Relaxed) + lone <= MAX_LONE_RUNS,
                "it is too noisy: over {MAX_LONE_RUNS} of its runs are unlike their neighbours; try fewer --levels"
            );
            // The quadrants count them again.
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
    fn list_labels(&self, square: Square, labels: &mut BTreeSet<u16>) {
        for interval in &self.intervals {
            match interval {
                Interval::Terminal(label) => labels.extend([label]),
                Interval::Wildcard(children) => quadrants(children, square)
                    .for_each(|(_, child, square)| child.list_labels(square, labels)),
            }
        }
    }
}
