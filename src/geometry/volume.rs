//! Labelled volumes, such as geological models and segmented scans, in the axes of their source.

use anyhow::{Result, ensure};
use glam::{Mat3, UVec2, UVec3, Vec3};

use super::{MAX_SIDE, Material, cell_count};

/// The most cells that a dense volume may have.
pub const MAX_DENSE_CELLS: usize = 1 << 30;
/// The axes of a source whose z is up. It maps `(x, y, z)` to the world's `(x, z, -y)`.
pub const Z_UP: Mat3 = Mat3::from_cols(Vec3::X, Vec3::NEG_Z, Vec3::Y);

/// A grid with a 16-bit label in each cell.
pub struct Volume {
    pub size: UVec3,
    pub cells: Cells,
    /// The three edges of a cell, as columns, in world space, where Y is up.
    pub axes: Mat3,
    /// The styles that the source gives. Any other label gets [`Style::of_label`].
    pub styles: Vec<(u16, Style)>,
}

/// How a volume supplies its labels.
pub enum Cells {
    /// A label for each cell, x fastest.
    Dense(Vec<u16>),
    /// A function that returns the column along z at a given x and y.
    Stacks(Box<dyn Fn(UVec2) -> Stack + Send + Sync>),
}

/// A run-length encoded column, from the bottom up. No run is empty, and adjacent runs have different labels.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stack(pub Vec<Run>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub label: u16,
    /// The height of the first cell above the run.
    pub top: u16,
}

impl Stack {
    pub fn height(&self) -> u16 {
        self.0.last().map_or(0, |run| run.top)
    }

    /// Extends the stack up to the height `top` with `label`. Does nothing if the stack is already that high.
    pub fn fill(&mut self, label: u16, top: u16) {
        let height = self.height();
        match self.0.last_mut() {
            Some(last) if last.label == label => last.top = top.max(last.top),
            _ if top > height => self.0.push(Run { label, top }),
            _ => {}
        }
    }

    /// Each run's label and range of heights.
    pub fn spans(&self) -> impl Iterator<Item = (u16, std::ops::Range<u16>)> {
        self.0.iter().scan(0, |bottom, run| Some((run.label, std::mem::replace(bottom, run.top)..run.top)))
    }
}

/// The appearance of one label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub color: [u8; 3],
    pub material: Material,
    /// The fraction of light that is absorbed over ten cells.
    pub opacity: f32,
    pub visible: bool,
}

impl Style {
    /// An opaque, matte style with the sRGB colour `0xrrggbb`.
    pub const fn solid(color: u32) -> Self {
        let [_, r, g, b] = color.to_be_bytes();
        Self { color: [r, g, b], material: Material::MATTE, opacity: 1.0, visible: true }
    }

    /// Whether the label shows in a picture at all.
    pub fn is_seen(&self) -> bool {
        self.visible && self.opacity > 0.0
    }

    /// The default style of a label. Label 0 is empty space. The first few labels have fixed colours, and the
    /// rest step round the hues by the golden angle.
    pub fn of_label(label: u16) -> Self {
        const FIRST: [u32; 9] =
            [0x9aa0a8, 0xe8b45a, 0xd0604c, 0x4f9ab8, 0x7fae62, 0x9a72b8, 0xeadfc2, 0x3d6a9e, 0xe08c9c];
        let hue = f32::from(label) * 0.381_966;
        let depth = (f32::from(label) * 0.754_878).fract();
        let wave = |phase: f32| 190.0 - 50.0 * depth + 62.0 * (std::f32::consts::TAU * (hue + phase)).cos();
        let stepped = Self { color: [0.0, 0.36, 0.62].map(|phase| wave(phase) as u8), ..Self::solid(0) };
        Self {
            visible: label != 0,
            ..FIRST.get(usize::from(label)).map_or(stepped, |&color| Self::solid(color))
        }
    }
}

/// Checks a dense volume's size against the limits. Call it before allocating the cells.
pub fn dense_size(sides: [u64; 3]) -> Result<UVec3> {
    let [x, y, z] = sides;
    ensure!(
        sides.iter().all(|side| (1..=MAX_SIDE.into()).contains(side)),
        "it is {x} x {y} x {z} cells, and a side can be from 1 to {MAX_SIDE}"
    );
    let size = UVec3::from(sides.map(|side| side as u32));
    ensure!(
        cell_count(size) <= MAX_DENSE_CELLS,
        "it is {x} x {y} x {z} cells, and the limit is {MAX_DENSE_CELLS} in all"
    );
    Ok(size)
}
