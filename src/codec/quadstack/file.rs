//! The file layout: writes and reads a QuadStack as the payload of a `.reel` file. `docs/reel.md` specifies
//! it.

use anyhow::{Context, Result, ensure};
use glam::{Mat3, UVec3};

use super::{
    square::Square,
    tree::{Gstack, Interval, QuadStack},
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{CellBox, MAX_SIDE, Style},
};

/// The code of a wildcard interval. A terminal interval's code is 1 plus the index of its label.
const WILDCARD: u32 = 0;
const MAX_INTERVALS: usize = 1 << 17;

impl QuadStack {
    /// Appends the volume to a file's payload.
    pub fn write(&self, out: &mut ByteWriter) {
        self.size.to_array().into_iter().for_each(|side| out.varint(side));
        out.put([self.axis as u8]);
        out.floats(self.axes.to_cols_array());
        out.put(self.runs.to_le_bytes());
        out.varint(self.styles.len() as u32);
        for (label, style) in &self.styles {
            out.put(label.to_le_bytes());
            out.put(style.color);
            out.put([style.visible.into()]);
            out.floats([style.opacity]);
            out.material(&style.material);
        }
        let mut heights = ByteWriter::default();
        let mut tree = ByteWriter::default();
        self.write_gstack(&self.root, Square::root(self.size), &mut tree, &mut heights);
        out.section(&tree.0);
        out.section(&heights.0);
    }

    fn write_gstack(&self, gstack: &Gstack, square: Square, tree: &mut ByteWriter, heights: &mut ByteWriter) {
        tree.varint(gstack.intervals.len() as u32);
        for (index, &top) in gstack.tops.iter().enumerate() {
            heights.signed_varint(i32::from(top) - predict_top(&gstack.tops, index, square));
        }
        for interval in &gstack.intervals {
            match interval {
                Interval::Terminal(label) => tree.varint(1 + self.label_index(*label) as u32),
                Interval::Wildcard(children) => {
                    tree.varint(WILDCARD);
                    for (child, quadrant) in
                        (0..4).filter_map(|index| Some((&children[index], square.quadrant(index)?)))
                    {
                        self.write_gstack(
                            child.as_ref().unwrap_or(&Gstack::default()),
                            quadrant,
                            tree,
                            heights,
                        );
                    }
                }
            }
        }
    }

    /// Reads and validates a volume. The result is safe to trace: its depth is bounded, and every label and
    /// height is in range.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let mut side = || input.count("cells on a side", MAX_SIDE as usize).map(|side| side as u32);
        let size = UVec3::new(side()?, side()?, side()?);
        let [axis] = input.take()?;
        let axes = Mat3::from_cols_array(&input.floats()?);
        let runs = u64::from_le_bytes(input.take()?);
        let is_valid =
            axes.to_cols_array().iter().all(|part| part.abs() < 1e6) && axes.determinant().abs() > 1e-3;
        ensure!(axis < 3 && is_valid && runs <= 1 << 42, "its axes are out of range");
        let styles =
            (0..input.count("labels", 1 << 16)?).map(|_| read_style(input)).collect::<Result<Vec<_>>>()?;
        ensure!(styles.is_sorted_by(|a, b| a.0 < b.0), "its labels are out of order");
        let mut stack = Self {
            size,
            axis: axis.into(),
            axes,
            styles,
            runs,
            occupied: CellBox::EMPTY,
            root: Gstack::default(),
        };
        let mut tree = ByteReader(input.section()?);
        let mut heights = ByteReader(input.section()?);
        stack.root =
            stack.read_gstack(Square::root(size), &mut tree, &mut heights)?.context("it has no intervals")?;
        Ok(stack.with_occupied_box())
    }

    /// Returns `None` for a gstack with no intervals.
    fn read_gstack(
        &self,
        square: Square,
        tree: &mut ByteReader,
        heights: &mut ByteReader,
    ) -> Result<Option<Gstack>> {
        let (count, mut gstack) = (tree.varint()? as usize, Gstack::default());
        ensure!(count <= MAX_INTERVALS, "it claims {count} intervals in a gstack");
        for index in 0..count.saturating_sub(1) * square.area() {
            let top = heights.signed_varint()?.saturating_add(predict_top(&gstack.tops, index, square));
            let floor = index.checked_sub(square.area()).map_or(0, |below| gstack.tops[below].into());
            ensure!((floor..=self.size.z as i32).contains(&top), "a height is out of range");
            gstack.tops.push(top as u16);
        }
        for _ in 0..count {
            gstack.intervals.push(match tree.varint()? {
                WILDCARD => {
                    ensure!(square.level > 0, "a single stack has a wildcard");
                    let mut children = Box::<[Option<Gstack>; 4]>::default();
                    for (index, quadrant) in (0..4).filter_map(|index| Some((index, square.quadrant(index)?)))
                    {
                        children[index] = self.read_gstack(quadrant, tree, heights)?;
                    }
                    Interval::Wildcard(children)
                }
                number => Interval::Terminal(
                    self.styles.get(number as usize - 1).context("an interval has an unknown label")?.0,
                ),
            });
        }
        Ok((count > 0).then_some(gstack))
    }
}

/// Predicts `tops[index]` from the columns to its left and above it in the heightfield. If the interval is
/// empty in both, it is predicted to be empty here. Otherwise this is the median predictor of JPEG-LS.
fn predict_top(tops: &[u16], index: usize, square: Square) -> i32 {
    let (area, width) = (square.area(), square.size.x as usize);
    let floor = |index: usize| index.checked_sub(area).map_or(0, |below| i32::from(tops[below]));
    let has_left = !(index % area).is_multiple_of(width);
    let has_above = index % area >= width;
    let (left, above) = match (has_left, has_above) {
        (false, false) => return floor(index),
        (true, true) => (index - 1, index - width),
        _ => [if has_left { index - 1 } else { index - width }; 2].into(),
    };
    let [a, b, c] =
        [left, above, if left == above { left } else { above - 1 }].map(|index| i32::from(tops[index]));
    if a == floor(left) && b == floor(above) {
        floor(index)
    } else {
        (a + b - c).clamp(a.min(b), a.max(b)).max(floor(index))
    }
}

fn read_style(input: &mut ByteReader) -> Result<(u16, Style)> {
    let label = u16::from_le_bytes(input.take()?);
    let color = input.take()?;
    let [visible] = input.take()?;
    let [opacity] = input.floats()?;
    ensure!((0.0..=1.0).contains(&opacity), "an opacity is out of range");
    Ok((label, Style { color, visible: visible != 0, opacity, material: input.material()? }))
}
