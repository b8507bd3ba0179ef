//! The shape-adaptive DCT of one block, and the quantisation steps of its coefficients.
//!
//! A face's block is 8 x 8 samples, less any diagonals that the triangle's edge cuts off. An edge's block is
//! one row of up to 8 samples. Each row is transformed at its own length, and then each column of the
//! results. The DC coefficient of every transform is scaled to be the mean, so that blocks of any size can
//! predict each other.

use std::{f64::consts::PI, sync::LazyLock};

use glam::{UVec2, Vec3};

/// The luminance quantisation table of the JPEG standard's annex K.
const LUMA_TABLE: [[u8; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];
/// The low-frequency corner of JPEG's chrominance table. All its other entries are [`CHROMA_HIGH_STEP`].
const CHROMA_TABLE: [[u8; 4]; 4] = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]];
const CHROMA_HIGH_STEP: u8 = 99;
/// An edge's quantisation steps are this fraction of the tables', in the units of the edge's mean.
const EDGE_STEP_SCALE: f32 = 0.1;

/// The number of diagonals in a whole 8 x 8 block.
pub const DIAGONALS: usize = 15;

/// A block's Y'CbCr samples or coefficients, by row and then column.
pub type Samples = [[Vec3; 8]; 8];

/// The orthonormal DCT-II basis for each length up to 8, indexed by length, frequency and sample.
static COSINES: LazyLock<[[[f32; 8]; 8]; 9]> = LazyLock::new(|| {
    let cosine = |length: f64, k: f64, n: f64| {
        ((if k == 0.0 { 1.0 } else { 2.0 } / length).sqrt() * (PI / length * (n + 0.5) * k).cos()) as f32
    };
    std::array::from_fn(|length| {
        std::array::from_fn(|k| std::array::from_fn(|n| cosine(length.max(1) as f64, k as f64, n as f64)))
    })
});

/// Which samples of an 8 x 8 block exist, and how their coefficients are ordered and quantised.
pub struct BlockShape {
    /// The length of each row, and of each column.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// The position of each coefficient, in zig-zag order, with its quantisation step for each channel.
    pub scan: Vec<(UVec2, Vec3)>,
}

impl BlockShape {
    /// A face's block that has only its first `diagonals` diagonals, from 1 to [`DIAGONALS`].
    pub fn for_face(diagonals: usize, quality: u8) -> Self {
        let rows: Vec<usize> = (0..diagonals.min(8)).map(|row| (diagonals - row).min(8)).collect();
        let mean_row = rows.iter().sum::<usize>() as f32 / rows.len() as f32;
        // The tables are made for an orthonormal DCT, whose DC is larger than the mean by this factor.
        let gain = |at: UVec2| {
            (if at.x == 0 { mean_row } else { 1.0 }
                * if at.y == 0 { rows[at.x as usize] as f32 } else { 1.0 })
            .sqrt()
        };
        let scan = zig_zag()
            .filter(|at| (at.element_sum() as usize) < diagonals)
            .map(|at| (at, quantisation_steps(at, quality) / gain(at)))
            .collect();
        Self { columns: rows.clone(), rows, scan }
    }

    /// An edge's block of `length` samples.
    pub fn for_edge(length: usize, quality: u8) -> Self {
        let gain = |index: u32| {
            EDGE_STEP_SCALE * 8f32.sqrt() / if index == 0 { (length as f32).sqrt() } else { 1.0 }
        };
        let scan = (0..length as u32)
            .zip(zig_zag())
            .map(|(index, at)| (UVec2::new(index, 0), quantisation_steps(at, quality) * gain(index)))
            .collect();
        Self { rows: vec![length], columns: Vec::new(), scan }
    }

    /// Transforms samples to coefficients, in place.
    pub fn forward(&self, block: &mut Samples) {
        self.along_rows(block, forward_dct);
        self.along_columns(block, forward_dct);
    }

    /// Transforms coefficients to samples, in place.
    pub fn inverse(&self, block: &mut Samples) {
        self.along_columns(block, inverse_dct);
        self.along_rows(block, inverse_dct);
    }

    fn along_rows(&self, block: &mut Samples, transform: fn(&[Vec3]) -> [Vec3; 8]) {
        block.iter_mut().zip(&self.rows).for_each(|(row, &length)| *row = transform(&row[..length]));
    }

    fn along_columns(&self, block: &mut Samples, transform: fn(&[Vec3]) -> [Vec3; 8]) {
        for (column, &length) in self.columns.iter().enumerate() {
            let values = transform(&block.map(|row| row[column])[..length]);
            block.iter_mut().zip(values).for_each(|(row, value)| row[column] = value);
        }
    }
}

fn forward_dct(values: &[Vec3]) -> [Vec3; 8] {
    let cosines = &COSINES[values.len()];
    let mut sums =
        cosines.map(|basis| values.iter().zip(basis).map(|(value, weight)| value * weight).sum::<Vec3>());
    sums[0] *= cosines[0][0];
    sums
}

fn inverse_dct(coefficients: &[Vec3]) -> [Vec3; 8] {
    let mut values = [coefficients[0]; 8];
    for (coefficient, basis) in
        coefficients.iter().zip(&COSINES[coefficients.len()]).skip(1).filter(|pair| *pair.0 != Vec3::ZERO)
    {
        values.iter_mut().zip(basis).for_each(|(value, weight)| *value += coefficient * weight);
    }
    values
}

/// The positions of an 8 x 8 block in JPEG's zig-zag order.
fn zig_zag() -> impl Iterator<Item = UVec2> {
    let position = |diagonal: u32, step: u32| {
        if diagonal.is_multiple_of(2) { [step, diagonal - step] } else { [diagonal - step, step] }
    };
    (0..DIAGONALS as u32)
        .flat_map(move |diagonal| (0..=diagonal).map(move |step| UVec2::from(position(diagonal, step))))
        .filter(|at| at.max_element() < 8)
}

/// The Y', Cb and Cr steps of one coefficient. The tables are scaled by `quality` as in libjpeg.
fn quantisation_steps(at: UVec2, quality: u8) -> Vec3 {
    let [x, y] = at.to_array().map(|part| part as usize);
    let quality = f32::from(quality);
    let chroma = CHROMA_TABLE.get(y).and_then(|row| row.get(x)).copied().unwrap_or(CHROMA_HIGH_STEP);
    let scale = if quality < 50.0 { 50.0 / quality } else { 2.0 - quality / 50.0 };
    (Vec3::from([LUMA_TABLE[y][x], chroma, chroma].map(f32::from)) * scale).max(Vec3::ONE)
}
